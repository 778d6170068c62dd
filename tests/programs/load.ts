// Imports what the import map calls "target", and prints what came of the first use.

import { LoadError, SmallString } from "target";

console.log("imported");
try {
  console.log(`${SmallString.from("loaded")}`);
} catch (error) {
  console.log(error instanceof LoadError ? `${error} [cause: ${error.cause?.name}]` : error);
}
