const BOUNDARY = "123456789000000000000987654321";

export const multipartType = ({ quoted = false, boundary = BOUNDARY } = {}) =>
  `multipart/x-mixed-replace;boundary=${quoted ? `"${boundary}"` : boundary}`;

/** One frame of a stream. `opening: false` leaves out the first delimiter, and `length: false` Content-Length. */
export function multipartPart(jpeg, isFirst, { opening = true, length = true, boundary = BOUNDARY } = {}) {
  const delimiter = isFirst && !opening ? "" : `\r\n--${boundary}\r\n`;
  const headers = `Content-Type: image/jpeg\r\n${length ? `Content-Length: ${jpeg.length}\r\n` : ""}\r\n`;
  return Buffer.concat([Buffer.from(delimiter + headers), jpeg]);
}

/** Streams to one viewer at a time. The others get no answer until it is their turn. */
export function oneViewerStream(board, sensor, periodMs) {
  const { multipart } = board.options;
  const line = [];
  const begin = (response) => {
    let timer;
    const send = (isFirst) => {
      response.write(multipartPart(sensor.grab(), isFirst, multipart));
      timer = setTimeout(send, periodMs(), false);
    };
    board.streams++;
    board.streamsStarted++;
    response.writeHead(200, { "content-type": multipartType(multipart), "access-control-allow-origin": "*" });
    response.prependListener("close", () => {
      clearTimeout(timer);
      board.streams--;
    });
    send(true);
  };
  return {
    join(response) {
      response.on("close", () => {
        const place = line.indexOf(response);
        line.splice(place, 1);
        if (place === 0 && line[0]) begin(line[0]);
      });
      if (line.push(response) === 1) begin(response);
    },
    stop: () => line[0]?.destroy(),
  };
}
