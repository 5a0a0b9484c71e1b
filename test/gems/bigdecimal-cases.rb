# Seeded expressions on BigDecimal, each with its answer. Both the native library and the sandbox's run this.
require "bigdecimal"
require "bigdecimal/util"

class Cases
  SPECIAL = %w[0 -0 1 -1 NaN Infinity -Infinity 0.5 -2.5 1e9 1e-9 999999999.999999999].freeze
  MODES = %i[up down half_up half_down half_even ceiling floor banker truncate].freeze
  # The native `to_i` and `to_digits` are wrong for some negative numbers.
  PLAIN = %w[to_s inspect abs.to_i fix.to_i to_r to_f split exponent sign precision scale n_significant_digits abs -@ fix frac
             round floor ceil truncate zero? nonzero? finite? infinite? nan? positive? negative? abs.to_digits to_d].freeze
  TEXT = ["1", "23", "0", "007", "_", ".", "e", "E", "d", "-", "+", " ", "x", "\n", "NaN", "Infinity"].freeze
  FIXED = <<~'RUBY'.lines(chomp: true)
    [BigDecimal("1").hash == BigDecimal("1.00").hash, { BigDecimal("2.50") => 1 }[BigDecimal("2.5")], BigDecimal(1).frozen?]
    [Integer(BigDecimal("1.5")), Float(BigDecimal("1.5")), Rational(BigDecimal("1.5")), format("%.2f", BigDecimal("2.675"))]
    [[BigDecimal(1), 2.5, 3].sum, 2**BigDecimal(3), BigDecimal(1).step(2, BigDecimal("0.5")).to_a, BigDecimal(7).clamp(1, 5)]
    [nil.to_d, 3.to_d, 0.1.to_d, Rational(1, 3).to_d(5), Complex(1.5, 0).to_d, BigDecimal("x", exception: false)]
    [BigDecimal(1) == "1", BigDecimal(1) <=> nil, BigDecimal(1) == Complex(1, 0), BigDecimal("1e999999999") > 1]
    [BigDecimal("1e99999999999999999999"), BigDecimal("-1e-99999999999999999999"), BigDecimal("1e400").to_f]
    %w[up down even].map { BigDecimal("2.5").round(half: _1) }
    %w[0 4 0.25 1.44 1e10 Infinity].map { BigDecimal(_1).sqrt(10) }
    BigDecimal(-1).sqrt(1)
    BigDecimal(1) + nil
    BigDecimal(1) < "1"
    BigDecimal(1).round(1, :nearest)
    BigDecimal(1).add(1, -1)
    BigDecimal(1).to_s(0)
    BigDecimal(nil)
    BigDecimal(0.1)
    BigDecimal(0.1, 17)
    BigDecimal(1r / 3)
    BigDecimal.new("1")
    trapping(:INFINITY) { BigDecimal(1) / 0 }
    trapping(:ZERODIVIDE) { BigDecimal(1) / 0 }
    trapping(:NaN) { BigDecimal(1) / 0 }
    trapping(:NaN) { BigDecimal("Infinity") * 0 }
    trapping(:ALL) { BigDecimal("1e400").to_f }
    trapping(:ALL) { BigDecimal.mode(BigDecimal::EXCEPTION_ALL) }
  RUBY

  # Version 3.1.1 gives a quotient of long numbers fewer digits, groups plain digits in another way, and has no
  # remainder by an infinity.
  def initialize(seed, is_old)
    @random = Random.new(seed)
    @is_old = is_old
  end

  def answers(count) = (FIXED + Array.new(count) { expression }).map { "#{_1} => #{answer(_1)}" }

  private

  def answer(code)
    eval(code).inspect
  rescue StandardError => e
    e.class.name
  end

  def rounding(mode) = BigDecimal.save_rounding_mode { BigDecimal.mode(BigDecimal::ROUND_MODE, mode) && yield }
  def trapping(name) = BigDecimal.save_exception_mode { BigDecimal.mode(BigDecimal.const_get("EXCEPTION_#{name}"), true) && yield }

  def any(choices) = choices.to_a[@random.rand(choices.size)]
  def digits(most) = any([0..9, 0..9, [0, 9], [0, 5]]).then { |set| Array.new(any(1..most)) { any(set) }.join }

  def text(is_short)
    return any(SPECIAL - (is_short ? [SPECIAL.last] : [])) if any(1..8) == 1

    most = is_short ? 7 : any([2, 5, 12, 30])
    "#{any(["", "", "-"])}#{digits(most)}#{any(["", ".#{digits(most)}"])}#{"e#{any(-25..25)}" if !is_short && any(1..4) == 1}"
  end

  def number(is_short = false) = %(BigDecimal("#{text(is_short)}"))
  def float = "(#{any([any(-9999..9999) / 100.0, [(@random.rand - 0.5), any(-12..20)].join("e").to_f])})"

  def operand(is_short = false)
    return any([number(true), number(true), any(-999..999), any(-9999..9999) / 100.0]) if is_short

    any([number, number, number, any(-99..99), digits(25).to_i, float, "Rational(#{any(-99..99)}, #{any(1..99)})"])
  end

  # The native library may round a number up to zero, if the place lies above its first digit.
  def rounded
    value, places, mode = text(false), any(-12..20), any([nil, any(MODES), any(1..7)])
    mode = :ceiling if [:up, BigDecimal::ROUND_UP].include?(mode) && value.to_f.abs < 10.0**-places
    %(BigDecimal("#{value}").round(#{[places, mode&.inspect].compact.join(", ")}))
  end

  def expression
    case any(1..16)
    when 1 then "#{number}.#{any(PLAIN)}"
    when 2, 3 then "#{number} #{any(%w[+ - * <=> == < >=])} #{operand}"
    when 4 then "#{operand} #{any(%w[+ - * <=>])} #{number}"
    when 5, 6 then "#{number(@is_old)} / #{operand(@is_old)}"
    when 7 then "rounding(:#{any(MODES)}) { #{number(@is_old)} / #{operand(@is_old)} }"
    when 8 then "#{number(@is_old)}.#{any(%w[div divmod modulo])}(#{operand(@is_old)})"
    when 9 then "rounding(:#{any(MODES)}) { #{number}.#{any(%w[add sub mult div])}(#{operand}, #{any(1..40)}) }"
    when 10 then rounded
    when 11 then "#{number}.#{any(%w[floor ceil truncate])}(#{any(-12..20)})"
    when 12 then %[#{number}.to_s("#{any(["", "+", " "])}#{any(@is_old ? %w[F f E 3E 5] : %w[F f E 3E 5 3F 10F])}")]
    when 13 then Array.new(any(1..6)) { any(TEXT) }.join.dump.then { any(["BigDecimal(#{_1})", "#{_1}.to_d"]) }
    when 14 then any(["BigDecimal(#{float}, #{any(0..16)})", "Marshal.load(Marshal.dump(#{number}))"])
    when 15 then "#{number(true)}.power(#{any(-6..9)}#{any(["", "", ", #{any(1..9)}"])})"
    when 16 then "#{number(true)}.remainder(#{operand(true)})".then { @is_old ? _1.gsub("Infinity", "7") : _1 }
    end
  end
end

def answers(seed, count, is_old) = Cases.new(seed, is_old).answers(count)
