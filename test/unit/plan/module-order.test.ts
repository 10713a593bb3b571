import { expect, test } from "vitest";
import { orderUnits } from "../../../src/plan/module-order.ts";

const unit = (source, provides, requires = "") => ({
  source,
  provides: provides.split(" ").filter(Boolean),
  requires: requires.split(" ").filter(Boolean),
});
const shown = (order) => [...order].map(([one, needs]) => [one, ...needs].map(({ source }) => source).join(" "));

test("each unit comes after those of its product that it needs, and also learns of other products' units", () => {
  const units = [unit("main", "", "b lib iso"), unit("b", "b b2", "a b2"), unit("a", "a")];
  const order = orderUnits(units, { used: [unit("lib", "lib")], isExternal: (name) => name === "iso" });
  expect(shown(order)).toEqual(["a", "b a", "main b lib"]);
});

test("a missing, duplicate or cyclic module is named with its files", () => {
  const order = (units, used = []) => orderUnits(units, { used });
  expect(() => order([unit("x.cpp", "", "shaeps"), unit("y.cpp", "shapes")])).toThrow(
    expect.objectContaining({
      message: "x.cpp needs the module shaeps, which no source defines",
      hint: "Did you mean shapes?",
    }),
  );
  expect(() => order([unit("x.cpp", "m")], [unit("y.cpp", "m")])).toThrow("m is defined twice: in y.cpp and in x.cpp");
  expect(() => order([unit("main.cpp", "", "a"), unit("x.cpp", "a", "b"), unit("y.cpp", "b", "a")])).toThrow(
    "cycle: a (x.cpp) -> b (y.cpp) -> a (x.cpp)",
  );
});
