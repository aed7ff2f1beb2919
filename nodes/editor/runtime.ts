import type { Position, FoundCamera, Preview, Report } from "../admin/answers";

interface Answers {
  test: Report;
  search: FoundCamera[];
  preview: Preview;
  jog: Position;
}

const TIMEOUT_MS = 45_000;

/** Asks one of our admin routes. Only a relative jQuery request gets the editor's login added. */
export function askRuntime<Route extends keyof Answers>(route: Route, body: object): Promise<Answers[Route]> {
  return new Promise((resolve, reject) => {
    void $.ajax({
      url: `swivelcam/${route}`,
      method: "POST",
      contentType: "application/json",
      data: JSON.stringify(body),
      timeout: TIMEOUT_MS,
      success: (answer: Answers[Route]) => resolve(answer),
      error: ({ status, responseJSON }) => {
        const message = (responseJSON as Partial<Report> | undefined)?.message;
        const fallback =
          status === 401 ? "Your Node-RED login does not allow this." : "Node-RED does not answer.";
        reject(new Error(typeof message === "string" ? message : fallback));
      },
    });
  });
}
