// In Node 20, `{ ...a, b }` gives each object a hidden class of its own. That takes microseconds,
// and then defeats the inline caches of all code that reads it. `{ ...null, ...a, b }` means the
// same and does not, so the build writes that, and the source stays plain.
import ts from 'typescript';

/** @param {string} code */
export function withSteadyShapes(code) {
  const file = ts.createSourceFile('module.js', code, ts.ScriptTarget.Latest);
  /** @type {number[]} */
  const places = [];
  /** @param {ts.Node} node */
  function visit(node) {
    const [first, second] = ts.isObjectLiteralExpression(node) ? node.properties : [];
    if (first && second && ts.isSpreadAssignment(first)) places.push(first.getStart(file));
    ts.forEachChild(node, visit);
  }
  visit(file);
  const pieces = [0, ...places].map((from, index) => code.slice(from, places[index]));
  return pieces.join('...null, ');
}
