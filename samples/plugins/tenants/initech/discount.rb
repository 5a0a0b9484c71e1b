# Half price on the last few of anything.
def apply(cart)
  cart["lines"].select { |line| $stock.count(line["sku"]) < 5 }.sum { |line| line["cents"] * line["quantity"] / 2 }
end
