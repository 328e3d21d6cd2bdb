// Two libraries with one of each kind of declaration.

export const BASE = `library demo.base;
type Mood = strict enum : int8 { GLAD = 1; };
type Id = struct { value uint64; };
alias Label = string:8;
open protocol Node {
  flexible Close() -> () error int32;
  strict -> OnClosed(Id);
};`;

export const APP = `
/// The library's own words.
library demo.app;
using demo.base as base;
using zx;

const BIG uint64 = 0xffffffffffffffff;
const HALF float32 = -0.5;
const MOOD base.Mood = base.Mood.GLAD;
const RIGHTS zx.Rights = zx.Rights.READ | zx.Rights.MAP;
alias Key = base.Id;
alias Feeling = base.Mood;
alias Keys = vector<Key>:2;

/// One entry.
///
///     indented
type Entry = resource struct {
  /// Who it is.
  owner_id box<base.Id>;
  mood Feeling;
  label base.Label;
  keys Keys:optional;
  status zx.Status;
  memory zx.Handle:<VMO, optional>;
};

@discoverable
@extended
open protocol Folder {
  compose base.Node;
  strict GetURL() -> (struct { url string; });
  flexible Count() -> (struct { count uint32; });
  strict Sync() -> ();
  strict Put(Entry);
};

@discoverable(name="other.Name")
closed protocol Renamed {};

service Files { main_folder client_end:Folder; };`;
