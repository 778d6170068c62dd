// `{ pointerTo: T }`: one value behind a pointer. Going in, C gets a copy.

import { checkRoom, readAt, stage } from "./access.ts";
import { behindPointer } from "./run.ts";
import type { CType } from "./type.ts";

export function pointerTo(item: CType): CType {
  return behindPointer({
    unit: item.size,
    item,
    terminators: 0,
    endsAtCount: true,
    isSingle: true,
    runsUserCode: item.runsUserCode,
    put: (value, action, scope) => stage(item, value, action, scope),
    read(address, _count, _most, action, scope) {
      checkRoom(item, address, action, scope);
      return readAt(item, address, action, scope);
    },
  });
}
