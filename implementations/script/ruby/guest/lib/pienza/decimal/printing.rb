# frozen_string_literal: true

class BigDecimal < Numeric
  # With more zeros than this beside its digits, a number crosses with an exponent.
  MOST_PADDING = 100
  private_constant :MOST_PADDING

  def to_s(style = "")
    plus, group, is_plain = style_of(style)
    body =
      if nan? then "NaN"
      elsif infinite? then "Infinity"
      elsif zero? then "0.0"
      elsif is_plain then plain(group)
      else "0.#{grouped(@units.abs.to_s, group)}e#{exponent}"
      end
    "#{@sign.negative? ? "-" : (plus unless nan?)}#{body}".force_encoding(Encoding::US_ASCII)
  end

  # ActiveSupport gives `to_s` another default, which these must not follow.
  alias native_to_s to_s
  private :native_to_s

  def inspect = native_to_s
  def _dump(_depth = nil) = "#{words * WORD}:#{native_to_s}"

  def split
    digits = finite? ? @units.abs.to_s : abs.inspect
    [nan? ? 0 : direction, digits, 10, exponent]
  end

  private

  # What other components get.
  def wire_digits
    return @spelling if @spelling
    return "#{@units}e#{@shift}" if @shift > MOST_PADDING || exponent < -MOST_PADDING

    native_to_s("F").delete_suffix(".0")
  end

  def style_of(style)
    unless String === style
      group = Pienza::Decimals.integer(style)
      return group.positive? ? ["", group, false] : Kernel.raise(ArgumentError, "argument must be positive")
    end
    plus, group, letter = style.match(/\A([ +]?)([\d\s]*)(.?)/).captures
    [plus, group.delete("^0-9").to_i, letter.casecmp?("f")]
  end

  def plain(group)
    digits = (@units.abs.to_s + "0" * [@shift, 0].max).rjust(scale + 1, "0")
    whole = digits[0, digits.size - scale]
    "#{grouped(whole.reverse, group).reverse}.#{scale.zero? ? "0" : grouped(digits[whole.size..], group)}"
  end

  def grouped(digits, size) = size.zero? ? digits : (0...digits.size).step(size).map { digits[_1, size] }.join(" ")
end
