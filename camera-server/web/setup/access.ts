import { isFlag, isText, shape } from "../shared/check";
import type { Checked } from "../shared/check";
import { requestJson } from "../shared/http";

const isAccess = shape({ user: isText, public_view: isFlag, login_required: isFlag });
type Access = Checked<typeof isAccess>;

export function readAccess(): Promise<Access> {
  return requestJson("api/access", isAccess);
}

export function changeAccess(body: {
  user?: string;
  password?: string;
  public_view?: boolean;
}): Promise<Access> {
  return requestJson("api/access", isAccess, { method: "PATCH", body });
}
