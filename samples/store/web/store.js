/* global document, scaDomain, Catalogue, Cart, CartEvents */

const byId = (id) => document.getElementById(id);
const currency = byId("currency");
const items = await Catalogue.items();
let lines = [];

const money = (cents) => (cents / 100).toLocaleString("en", { style: "currency", currency: currency.value });
const costOf = ({ item, quantity }) => item.prices[currency.value] * quantity;

function fromTemplate(id, texts) {
  const element = byId(id).content.firstElementChild.cloneNode(true);
  for (const [selector, text] of Object.entries(texts)) element.querySelector(selector).textContent = text;
  return element;
}

function onClick(button, label, call) {
  button.ariaLabel = label;
  button.onclick = () => {
    byId("error").textContent = "";
    call().catch((error) => (byId("error").textContent = error.message));
  };
}

function card({ id, name, unit, prices }) {
  const element = fromTemplate("item", { h3: name, small: unit, ".price": money(prices[currency.value]) });
  element.className = id;
  onClick(element.querySelector("button"), `Add ${name}`, () => Cart.add(id, 1));
  return element;
}

function row(line) {
  const { id, name } = line.item;
  const element = fromTemplate("line", {
    ".name": name,
    ".quantity": line.quantity,
    ".price": money(costOf(line)),
  });
  onClick(element.querySelector(".less"), `Fewer ${name}`, () => Cart.add(id, -1));
  onClick(element.querySelector(".more"), `More ${name}`, () => Cart.add(id, 1));
  return element;
}

function showCart(latest) {
  lines = latest;
  byId("lines").replaceChildren(...lines.map(row));
  byId("total").value = money(lines.reduce((sum, line) => sum + costOf(line), 0));
  byId("empty").disabled = lines.length === 0;
}

function showAll() {
  byId("items").replaceChildren(...items.map(card));
  showCart(lines);
}

function showStatus(text) {
  byId("status").textContent = byId("status").className = text;
}

for (const code of Object.keys(items[0].prices))
  currency.append(Object.assign(document.createElement("option"), { textContent: code }));
currency.onchange = showAll;
onClick(byId("empty"), "Empty the cart", () => Cart.empty());
showAll();

// The cart pushes each change. Whatever was missed while disconnected is caught up with on each connection.
CartEvents.changed = showCart;
scaDomain.onopen = async () => {
  showCart(await Cart.lines());
  showStatus("Live");
};
scaDomain.onclose = () => showStatus("Reconnecting");
await scaDomain.open();
