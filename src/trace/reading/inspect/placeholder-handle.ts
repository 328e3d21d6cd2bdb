import { type Handle, ObjectType, objectTypeName, Rights } from "../../../channel/index.js";

/** What is known of a handle that came with a message. What is left out is taken to be as the message needs it. */
export interface HandleInfo {
  readonly objectType?: number | undefined;
  readonly rights?: number | undefined;
  readonly koid?: number | undefined;
}

/** Takes a handle's place before the decoder, which would otherwise replace or close the real one. */
export class PlaceholderHandle {
  readonly isValid = true;
  readonly info: HandleInfo;
  objectType: number = ObjectType.NONE;
  rights: number = Rights.NONE;

  constructor(info: HandleInfo) {
    this.info = info;
  }

  /** Takes on the type and rights that the message expects, as far as the real ones are not known. */
  assume(objectType: number, rights: number): void {
    this.objectType = this.info.objectType ?? objectType;
    this.rights = this.info.rights ?? rights;
  }

  replace(): this {
    return this;
  }

  close(): void {
    // A placeholder holds no object.
  }

  get asHandle(): Handle {
    return this as unknown as Handle;
  }
}

/** Such as "channel#1026", or "handle 0" where there is no koid. */
export function handleLabel({ objectType, koid }: HandleInfo, index: number): string {
  return koid === undefined ? `handle ${index}` : `${objectTypeName(objectType ?? ObjectType.NONE)}#${koid}`;
}
