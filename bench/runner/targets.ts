/** How many times as fast nulterm should be: than by hand, then than koffi. */
export const TARGETS: Readonly<Record<string, readonly number[]>> = {
  "Pass 8 ASCII bytes": [12, 1.5],
  "Pass 16 ASCII bytes": [10, 1.2],
  "Pass 64 ASCII bytes": [5, 0.5],
  "Pass 4 KiB of ASCII": [4, 1.2],
  "Pass 16 Japanese characters": [10, 2],
  "Pass 4,096 Japanese characters": [2, 1.5],
  "Pass 3 strings of 16 bytes": [25, 2],
  "Pass 10 strings of 16 bytes": [30, 2],
  "Pass 1,000 strings of 16 bytes": [50, 2.5],
  "Read 8 bytes": [1.3],
  "Read 256 bytes": [0.85],
  "Read a list of 100": [3],
  "SmallString of 12 bytes: create, pass, dispose": [8],
  "SmartBuffer of 16 doubles: create, fill, pass, dispose": [6],
  "A symbol with no strings": [0.8],
  // In Rust, than the cstring-array crate.
  "build and drop: 100": [3],
  "build and drop: 1000": [3],
};
