# frozen_string_literal: true

class BigDecimal < Numeric
  # The native library carries a quotient to a number of words, and judges the last by leading words alone.
  # Programs print these digits, so they are the same here.
  def /(other)
    return coerced(other, :/) unless (divisor = operand(other))
    return unusual_quotient(divisor) if @units.zero? || divisor.units.zero?

    digits = 2 * [precision, divisor.precision, Pienza::Decimals::FLOAT_DIGITS].max
    kept, shift, rest = long_division(divisor, digits.ceildiv(WORD) + 2)
    guess = rest.zero? ? 0 : (first_word(rest) * BASE / first_word(divisor.in_words)) % 2**32
    settled(kept, shift, guess, direction * divisor.direction)
  end

  def quo(other, digits = 0) = Pienza::Decimals.count(digits).zero? ? self / other : div(other, digits)

  def div(other, digits = nil)
    return (divisor = operand(other)) ? divmod(divisor).first.to_i : coerced(other, :div) if digits.nil?
    return self / other if (digits = Pienza::Decimals.count(digits)).zero?

    divisor =
      case other
      when Float then Pienza::Decimals.convert(other, [digits, Pienza::Decimals::FLOAT_DIGITS].min)
      when Rational then Pienza::Decimals.convert(other, digits)
      else operand!(other)
      end
    return unusual_quotient(divisor) if @units.zero? || divisor.units.zero?

    kept, shift = long_division(divisor, digits.ceildiv(WORD) + 3)
    finite(direction * divisor.direction * kept, shift).to_significant(digits)
  end

  def divmod(other)
    return coerced(other, :divmod) unless (divisor = operand(other))
    return [nan, nan] if nan? || divisor.nan? || (infinite? && divisor.infinite?)

    Kernel.raise ZeroDivisionError, "divided by 0" if divisor.zero?
    return [infinity(direction * divisor.direction), nan] if infinite?
    return [finite(0, 0), self] if divisor.infinite?
    return [finite(0, 0), finite(0, 0)] if zero?

    left, right, shift = aligned(divisor)
    whole, rest = left.divmod(right)
    [finite(whole, 0), finite(rest, shift)]
  end

  def %(other) = (divisor = operand(other)) ? divmod(divisor).last : coerced(other, :%)
  alias modulo %

  def remainder(other)
    return coerced(other, :remainder) unless (divisor = operand(other))
    return checked if divisor.infinite?
    return nan if !finite? || divisor.units.zero?

    left, right, shift = aligned(divisor)
    finite(left.remainder(right), shift, zero? && divisor.negative? ? 1 : direction)
  end

  protected

  # The size of the units, padded to end on a word.
  def in_words = @units.abs * 10**(@shift % WORD)

  def reciprocal(count)
    kept, shift = finite(1, 0).long_division(self, count + 2)
    excess = [kept.to_s.size.ceildiv(WORD) - count, 0].max
    kept, rest = kept.divmod(BASE**excess)
    settled(kept, shift + excess * WORD, excess.zero? ? 0 : rest / BASE**(excess - 1), direction)
  end

  # The size of the quotient, cut off after `count` words of which the first is 0, its shift, and what is left in words.
  def long_division(divisor, count)
    shift = WORD * (whole_words - divisor.whole_words + 2 - count)
    gap = @shift.div(WORD) - divisor.shift.div(WORD) - shift / WORD
    kept, rest = (in_words * BASE**[gap, 0].max).divmod(divisor.in_words * BASE**[-gap, 0].max)
    [kept, shift, rest]
  end

  private

  def first_word(integer) = integer / BASE**((integer.to_s.size - 1) / WORD)

  # Rounds the last word that is not 0, by the first digit of the word that would follow.
  def settled(kept, shift, next_word, towards)
    digit = next_word / (BASE / 10)
    while (kept % BASE).zero?
      kept /= BASE
      shift += WORD
    end
    kept += 1 if digit.positive? && away?(Pienza::Decimals.rounding, digit <=> 5, kept, towards)
    finite(towards * kept, shift)
  end

  # One of the two is zero, or is not finite.
  def unusual_quotient(divisor)
    towards = direction * divisor.direction
    return nan if nan? || divisor.nan? || @sign.abs == divisor.sign.abs
    return finite(0, 0, towards) if zero? || divisor.infinite?

    Pienza::Decimals.signal(EXCEPTION_ZERODIVIDE, "Divide by zero") unless infinite?
    infinity(towards)
  end
end
