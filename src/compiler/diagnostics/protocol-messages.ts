/** What can be wrong with protocols and services. */
export const protocolMessages = {
  composeNonProtocol: ["fi-0073", "only protocols can be composed, and '%name%' is not one"],
  invalidPayloadLayout: ["fi-0074", "a payload must be %allowed%, not %layout%"],
  invalidPayloadType: ["fi-0075", "%type% cannot be a payload; wrap it in a struct"],
  emptySuccess: ["fi-0076", "the 2022 dialect writes an empty success as '-> (struct {}) error'"],
  emptyPayload: ["fi-0077", "a payload cannot be an empty struct; write '()'"],
  duplicateMethodOrdinal: ["fi-0081", "'%name%' has the same ordinal as the method at %place%; change a @selector"],
  invalidSelector: ["fi-0082", "'%selector%' is neither a method name nor of the form some.library/Protocol.Method"],
  selectorRequired: ["fi-0083", "each method of fuchsia.io needs a fully qualified @selector"],
  defaultInPayload: ["fi-0084", "'%member%' belongs to a payload, so it can have no default value"],
  optionalServiceMember: ["fi-0088", "a service member cannot be optional"],
  serviceMemberNotClient: ["fi-0112", "a service member must be a client_end"],
  mixedTransports: ["fi-0113", "'%member%' uses transport %transport%, but '%other%' of this service uses %first%"],
  composedTooOpen: ["fi-0114", "%openness% protocol '%name%' cannot compose '%other%', which is %more_open%"],
  flexibleTwoWay: [
    "fi-0115",
    "'%method%' is flexible and two-way, which no %openness% protocol allows; mark it strict",
  ],
  flexibleInClosed: ["fi-0116", "'%method%' is flexible, which no closed protocol allows; mark it strict"],
  handleOnWrongTransport: ["fi-0117", "'%method%' carries a %handle%, which transport %transport% cannot send"],
  endpointOnWrongTransport: [
    "fi-0118",
    "'%method%' carries an endpoint of transport %other%, which %transport% cannot send",
  ],
  invalidErrorType: ["fi-0141", "an error must be int32, uint32 or an enum over one of them, not %type%"],
  resourceForbidden: ["fi-0221", "'%protocol%' is marked @no_resource, but this payload is a resource"],
  composeAllowsResources: ["fi-0223", "'%protocol%' is marked @no_resource, so '%composed%' must be as well"],
} as const;
