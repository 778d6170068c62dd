// Needs --allow-natives-syntax.

const prepare = new Function("f", "%PrepareFunctionForOptimization(f)");
const optimize = new Function("f", "%OptimizeFunctionOnNextCall(f)");

/** Has V8 optimise `symbol` for what `use` does with it. */
export function heat(symbol, use) {
  prepare(symbol);
  for (let i = 0; i < 20; i++) use();
  optimize(symbol);
  use();
}
