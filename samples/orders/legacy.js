/* global next */

export function process(xml) {
  const [id] = /<id>.*?<\/id>/.exec(xml);
  const note = `Legacy saw XML text, with ${id}`.replaceAll("<", "&lt;");
  return next.process(xml.replace("</order>", () => `<notes>${note}</notes></order>`));
}
