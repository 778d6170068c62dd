type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends (<T>() => T extends B ? 1 : 2) ? true
  : false;

/** `exactly<T>()(value, true)` compiles only if the value's type is `T`. */
export declare function exactly<T>(): <V>(value: V, proof: Same<T, V>) => void;
