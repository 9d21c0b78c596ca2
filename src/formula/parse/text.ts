// Maths as people write it, parsed to the same tree as JavaScript. It differs in that `^` is a
// power and binds tighter than a sign. Text is never run as code.
import type { Expression } from "acorn";
import { FormulaFault, MAX_NESTING } from "./source.js";

const TOKEN =
  /\s*(?:((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|([\p{L}_$][\p{L}\p{N}_$]*)|(\*\*|[<>]=|[=!]==?|&&|\|\||[-+*/^%()[\],?:;=<>!.−])|(\S)|$)/uy;

/** After a name: `=` for a value, or `(a, b) =` for a function. */
const DEFINES = /\s*(\([^()]*\)\s*)?=(?!=)/y;

const SIGN = 7;
const BINDING: ReadonlyMap<string, number> = new Map(
  [
    ["||"],
    ["&&"],
    ["==", "!=", "===", "!=="],
    ["<", "<=", ">", ">="],
    ["+", "-"],
    ["*", "/", "%"],
    [],
    ["**"],
  ].flatMap((operators, level) => operators.map((operator) => [operator, level + 1] as const)),
);
const SPELLINGS: Readonly<Record<string, string>> = { "^": "**", "−": "-" };

interface Token {
  readonly kind: "number" | "name" | "sign" | "end";
  readonly text: string;
  readonly start: number;
}

const tree = (type: Expression["type"], start: number, parts: object): Expression =>
  ({ type, start, end: start, ...parts }) as Expression;

class Parser {
  private token: Token;
  private at = 0;
  private depth = 0;

  constructor(private readonly text: string) {
    this.token = this.scan();
  }

  whole(): Expression {
    const result = this.expression();
    if (this.token.kind !== "end") throw this.unexpected("an operator");
    return result;
  }

  private scan(): Token {
    TOKEN.lastIndex = this.at;
    const [all, number, name, sign, stray] = TOKEN.exec(this.text) as (
      string | undefined
    )[] as string[];
    this.at += all.length;
    const start = this.at - all.trimStart().length;
    if (stray)
      throw new FormulaFault(`${JSON.stringify(stray)} has no meaning in a formula.`, start);
    if (number) return { kind: "number", text: number, start };
    if (name) return { kind: "name", text: name, start };
    return { kind: sign ? "sign" : "end", text: SPELLINGS[sign] ?? sign ?? "", start };
  }

  private next(): Token {
    const { token } = this;
    this.token = this.scan();
    return token;
  }

  private take(sign: string): boolean {
    return this.token.kind === "sign" && this.token.text === sign && Boolean(this.next());
  }

  private expect(sign: string): void {
    if (!this.take(sign)) throw this.unexpected(`"${sign}"`);
  }

  private unexpected(wanted: string): FormulaFault {
    const { kind, text, start } = this.token;
    const found = kind === "end" ? "the formula ends" : `found "${text.slice(0, 40)}"`;
    const product = (kind === "name" || kind === "number" || text === "(") && wanted !== "a value";
    const hint = product ? " Write products with *." : text === "=" ? " To compare, write ==." : "";
    return new FormulaFault(`expected ${wanted}, but ${found}.${hint}`, start);
  }

  private nested(parse: () => Expression): Expression {
    if (++this.depth > MAX_NESTING) {
      throw new FormulaFault(
        `the nesting is deeper than the limit of ${MAX_NESTING}.`,
        this.token.start,
        "limit",
      );
    }
    const result = parse();
    this.depth--;
    return result;
  }

  private get atDefinition(): boolean {
    DEFINES.lastIndex = this.at;
    return this.token.kind === "name" && DEFINES.test(this.text);
  }

  private name(): Expression {
    if (this.token.kind !== "name") throw this.unexpected("a name");
    return this.primary();
  }

  /** `r = ...;` or `f(a, b) = ...;`, as a declaration. */
  private definition(): object {
    const { start } = this.token;
    const id = this.name();
    const params = this.take("(") ? this.list(")", () => this.name()) : undefined;
    this.expect("=");
    const body = this.nested(() => this.choice());
    if (!this.take(";")) {
      throw new FormulaFault(
        'a definition ends with ";", and the formula follows it, as in "r = hypot(x, y); 1/r". To compare, write ==.',
        this.token.start,
      );
    }
    const init = params ? tree("ArrowFunctionExpression", start, { params, body }) : body;
    const declarations = [{ type: "VariableDeclarator", start, id, init }];
    return { type: "VariableDeclaration", kind: "const", start, declarations };
  }

  /** Definitions and the value that follows them are a function that is called at once. */
  private expression(): Expression {
    const { start } = this.token;
    const statements: object[] = [];
    while (this.atDefinition) statements.push(this.definition());
    const argument = this.choice();
    if (statements.length === 0) return argument;
    const body = [...statements, { type: "ReturnStatement", start, argument }];
    const callee = tree("ArrowFunctionExpression", start, {
      params: [],
      body: { type: "BlockStatement", start, body },
    });
    return tree("CallExpression", start, { callee, arguments: [] });
  }

  private choice(): Expression {
    const test = this.binary(1);
    if (!this.take("?")) return test;
    const consequent = this.nested(() => this.expression());
    this.expect(":");
    return tree("ConditionalExpression", test.start, {
      test,
      consequent,
      alternate: this.nested(() => this.expression()),
    });
  }

  private binary(least: number): Expression {
    let left = this.signed();
    for (let compared = false; ;) {
      const { text: operator, start } = this.token;
      const binding = BINDING.get(operator) ?? 0;
      if (binding < least) return left;
      if (binding === 4 && compared)
        throw new FormulaFault("comparisons do not chain. Join them with &&.", start);
      compared = binding === 4;
      this.next();
      const right =
        operator === "**" ? this.nested(() => this.binary(SIGN)) : this.binary(binding + 1);
      left = tree(binding <= 2 ? "LogicalExpression" : "BinaryExpression", start, {
        operator,
        left,
        right,
      });
    }
  }

  private signed(): Expression {
    const { text: operator, start } = this.token;
    if (!this.take("-") && !this.take("+") && !this.take("!")) return this.suffixed();
    return tree("UnaryExpression", start, {
      operator,
      argument: this.nested(() => this.binary(SIGN)),
    });
  }

  private suffixed(): Expression {
    const { start, kind } = this.token;
    let value = this.primary();
    while (kind !== "number") {
      const callable = value.type === "Identifier" || value.type === "MemberExpression";
      if (callable && this.take("("))
        value = tree("CallExpression", start, { callee: value, arguments: this.list(")") });
      else if (this.take("[")) {
        value = tree("MemberExpression", start, {
          object: value,
          property: this.nested(() => this.expression()),
          computed: true,
        });
        this.expect("]");
      } else if (this.take(".")) {
        value = tree("MemberExpression", start, {
          object: value,
          property: this.name(),
          computed: false,
        });
      } else break;
    }
    return value;
  }

  private primary(): Expression {
    const { kind, text, start } = this.token;
    if (kind === "number") return tree("Literal", start, { value: Number(this.next().text) });
    if (kind === "name") return tree("Identifier", this.next().start, { name: text });
    if (this.take("[")) return tree("ArrayExpression", start, { elements: this.list("]") });
    if (!this.take("(")) throw this.unexpected("a value");
    const inner = this.nested(() => this.expression());
    this.expect(")");
    return inner;
  }

  private list(close: string, item = (): Expression => this.expression()): Expression[] {
    const items: Expression[] = [];
    if (this.take(close)) return items;
    do items.push(this.nested(item));
    while (this.take(","));
    this.expect(close);
    return items;
  }
}

export const parseText = (text: string): Expression => new Parser(text).whole();
