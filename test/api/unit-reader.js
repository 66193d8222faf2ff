import assert from "node:assert/strict";

/** What the desk's downloads need of a unit, in virtual time. `asked` collects the paths. */
export function readerOf(site, asked = []) {
  function get(path) {
    asked.push(path);
    const reply = site.request("GET", `/api/${path}`);
    assert.ok(reply.complete, `the reply to ${path} is cut short`);
    return reply;
  }
  return {
    async request(_, path) {
      const { status, json } = get(path);
      assert.equal(status, 200, json.error);
      return json;
    },
    async bytes(path) {
      const { status, body } = get(path);
      return status === 200 ? new Uint8Array(body) : undefined;
    },
  };
}
