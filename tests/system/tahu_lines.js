// Usage: node tahu_lines.js <folder of sparkplug-payload>
// Decodes each line of hexadecimal as Eclipse Tahu does, into a line of JSON. A line of JSON is encoded instead.
const { decodePayload, encodePayload } = require(process.argv[2]).get("spBv1.0");

const plain = (key, value) => (value && value.toNumber ? value.toNumber() : value);

require("readline").createInterface({ input: process.stdin }).on("line", (line) => {
  console.log(line.startsWith("{") ? Buffer.from(encodePayload(JSON.parse(line))).toString("hex")
    : JSON.stringify(decodePayload(Buffer.from(line, "hex")), plain));
});
