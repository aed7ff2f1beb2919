import type { Frame, Unsubscribe } from "../camera";
import { UnavailableError, UnreachableError } from "../errors";
import { JpegSplitter } from "../jpeg/jpeg-splitter";
import { networkFailure } from "./failures";
import type { StreamSink } from "./link";
import type { RequestOptions, Transport } from "./transport";

export async function fetchJpeg(transport: Transport, url: URL, options?: RequestOptions): Promise<Frame> {
  const [frame] = new JpegSplitter().push(await transport.get(url, options));
  if (!frame)
    throw new UnavailableError(`The camera at ${transport.host} sent a picture that is no whole JPEG.`);
  return frame;
}

/**
 * Reads a multipart stream by its JPEGs alone. Cameras get boundaries and lengths wrong in every possible way,
 * and a JPEG marks its own end.
 */
export function streamMultipart(transport: Transport, url: URL, sink: StreamSink): Unsubscribe {
  const request = new AbortController();
  const read = async (): Promise<never> => {
    const { body } = await transport.open(url, request.signal);
    const splitter = new JpegSplitter();
    for await (const chunk of body as AsyncIterable<Buffer>) {
      for (const frame of splitter.push(chunk)) if (!request.signal.aborted) sink.frame(frame);
    }
    throw new UnreachableError(`The camera at ${transport.host} ended its stream.`);
  };
  read().catch((error: unknown) => {
    if (!request.signal.aborted) sink.ended(networkFailure(transport.host, error));
  });
  return () => request.abort();
}
