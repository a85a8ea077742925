const FILE_HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 16;

/** A trace's header, and then each of its chunks. */
export function piecesOf(trace: Buffer): Buffer[] {
  const pieces = [trace.subarray(0, FILE_HEADER_BYTES)];
  for (let start = FILE_HEADER_BYTES, end = 0; start < trace.length; start = end) {
    end = start + CHUNK_HEADER_BYTES + trace.readUInt32LE(start + 4);
    pieces.push(trace.subarray(start, end));
  }
  return pieces;
}
