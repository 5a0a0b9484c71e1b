# frozen_string_literal: true

class BigDecimal < Numeric
  # It gives an Integer if it is given no mode, and no places after the point.
  def round(places = 0, mode = (is_default = true))
    return round(0, places) if is_default && Hash === places

    places = Pienza::Decimals.integer(places)
    return rounded(places, Pienza::Decimals.rounding_named(mode)) unless is_default

    number = rounded(places, Pienza::Decimals.rounding)
    places.positive? ? number : number.to_i
  end

  def truncate(places = (is_whole = 0)) = cut(places, ROUND_DOWN, is_whole)
  def floor(places = (is_whole = 0)) = cut(places, ROUND_FLOOR, is_whole)
  def ceil(places = (is_whole = 0)) = cut(places, ROUND_CEILING, is_whole)
  def fix = rounded(0, ROUND_DOWN)

  def frac
    return checked if !finite? || exponent <= 0

    finite(@units.remainder(10**scale), @shift, direction)
  end

  protected

  # 0 stands for all of them.
  def to_significant(digits) = digits.zero? ? self : rounded(digits - exponent, Pienza::Decimals.rounding)

  private

  def cut(places, mode, is_whole)
    number = rounded(Pienza::Decimals.integer(places), mode)
    is_whole ? number.to_i : number
  end

  def rounded(places, mode)
    return checked unless finite?

    dropped = -places - @shift
    return finite(@units, @shift, direction) if dropped <= 0 || zero?

    unit = 10**[dropped, n_significant_digits + 1].min
    kept, rest = @units.abs.divmod(unit)
    kept += 1 if away?(mode, rest * 2 <=> unit, kept, direction)
    finite(direction * kept, -places, direction)
  end

  # Whether to round away from zero, when what is dropped is not zero, and compares with a half as `half` says.
  def away?(mode, half, kept, direction)
    case mode
    when ROUND_UP then true
    when ROUND_DOWN then false
    when ROUND_CEILING then direction.positive?
    when ROUND_FLOOR then direction.negative?
    when ROUND_HALF_UP then half >= 0
    when ROUND_HALF_DOWN then half.positive?
    when ROUND_HALF_EVEN then half.zero? ? kept.odd? : half.positive?
    end
  end
end
