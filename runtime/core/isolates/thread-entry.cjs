// Piscina would `require` thread.js. If a thread is ended in the middle of requiring an ES module,
// Node 20 aborts the whole process.
const loading = import("./thread.js");

module.exports = async (init) => (await loading).default(init);
