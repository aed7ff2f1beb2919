/**
 * A value that a flow stores in two properties, `name` and `nameType`. Flows may leave both out, so the
 * runtime and the editor take their defaults from here. Changing a default would change existing flows.
 */
export interface TypedInput {
  name: string;
  value: string;
  type: string;
}

export const INPUTS = {
  level: { name: "level", value: "payload", type: "msg" },
  duration: { name: "duration", value: "", type: "num" },
  speed: { name: "speed", value: "", type: "num" },
  request: { name: "request", value: "payload", type: "msg" },
  position: { name: "position", value: "payload", type: "msg" },
  flash: { name: "flash", value: "flash", type: "msg" },
  action: { name: "action", value: "payload", type: "msg" },
} as const satisfies Record<string, TypedInput>;

/** The value and type that a node's properties give an input. A value without a type stands for itself. */
export function storedInput(input: TypedInput, properties: object): { value: unknown; type: string } {
  const value: unknown = Reflect.get(properties, input.name);
  const type: unknown = Reflect.get(properties, `${input.name}Type`);
  if (typeof type === "string" && type !== "") return { value: value ?? input.value, type };
  if (value === undefined || value === null || value === "") return input;
  return typeof value === "object" ? { value: JSON.stringify(value), type: "json" } : { value, type: "str" };
}
