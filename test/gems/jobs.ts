/** By the name of Debian's package, less "ruby-". A job's first line requires, and the rest gives something that JSON can hold. */
export const JOBS = {
  activemodel: String.raw`require "active_model"
    person = Class.new do
      include ActiveModel::Model
      include ActiveModel::Attributes
      def self.name = "Person"
      attribute :email, :string
      attribute :wage, :decimal, scale: 2
      validates :email, presence: true, format: /@/
      validates :wage, numericality: { greater_than: 10 }
    end.new(email: "none", wage: "9.456")
    [person.valid?, person.errors.full_messages, person.wage.to_s("F")]`,
  activesupport: String.raw`require "active_support"; require "active_support/all"
    Time.zone = "Europe/Rome"
    noon = Time.zone.parse("2024-03-30 12:00")
    numbers = ActiveSupport::NumberHelper
    [(noon + 1.day).iso8601, noon.in_time_zone("Tokyo").to_s, noon.end_of_quarter.to_date.to_s, 90.minutes.iso8601,
     "octopus".pluralize, "Crème brûlée".parameterize, { a: { b: 1 } }.deep_merge(a: { c: BigDecimal("1.5") }).to_json,
     numbers.number_to_currency(1234567.891), numbers.number_to_human_size(123456789), numbers.number_to_human(1.234e9),
     numbers.number_to_rounded(111.2345, precision: 2, significant: true), %w[a b c].to_sentence,
     Hash.from_xml('<a><n type="decimal">1.50</n></a>').to_json, ActiveSupport::TimeZone.all.size]`,
  addressable: String.raw`require "addressable/template"
    [Addressable::URI.parse("http://www.詹姆斯.com/a/../b c").normalize.to_s,
     Addressable::Template.new("/users{/id}{?tags*}").expand(id: 7, tags: %w[a b]).to_s]`,
  builder: String.raw`require "builder"
    Builder::XmlMarkup.new(indent: 2).order(id: 1) { |xml| xml.note("a < é") }`,
  chronic: String.raw`require "chronic"
    ["next tuesday at 5pm", "3 weeks ago", "may 27th"].map { Chronic.parse(_1, now: Time.utc(2024, 2, 10)).to_s }`,
  "diff-lcs": String.raw`require "diff/lcs"
    Diff::LCS.sdiff(%w[a b c e], %w[b c d e]).map(&:to_a)`,
  "dry-types": String.raw`require "dry-types"
    order = Dry::Types["params.hash"].schema(count: Dry::Types["params.integer"].constrained(gt: 0), price: Dry::Types["params.decimal"])
    [order[count: "2", price: "19.90"].transform_values(&:to_s), order.try(count: "0", price: "1").success?]`,
  erubi: String.raw`require "erubi"
    eval(Erubi::Engine.new("<% 2.times do |n| %><%== '<' * n %>,<% end %>").src)`,
  fugit: String.raw`require "fugit"
    [Fugit.parse_cron("0 9 * * mon America/New_York").next_time(Time.utc(2024, 3, 9)).utc.to_s,
     Fugit.parse_nat("every day at five").to_cron_s, Fugit.parse_duration("1h30m").to_sec]`,
  graphql: String.raw`require "ostruct"; require "graphql"
    resolver = ->(_object, args, _context) { "Hello, #{args[:name]}" }
    schema = GraphQL::Schema.from_definition("type Query { hello(name: String!): String }", default_resolve: { "Query" => { "hello" => resolver } })
    ['{ hello(name: "Ada") }', "{ nope }"].map { schema.execute(_1).to_h }`,
  haml: String.raw`require "haml"
    Haml::Template.new { "%ul.list\n  - 2.times do |n|\n    %li{ id: n }= '<b>'" }.render`,
  hashie: String.raw`require "hashie"
    mash = Hashie::Mash.new(user: { name: "Ada" })
    mash.address!.city = "Pienza"
    [mash.user.name, mash.to_hash]`,
  i18n: String.raw`require "i18n"
    I18n.backend.store_translations(:en, inbox: { one: "1 message", other: "%{count} messages" })
    [I18n.t(:inbox, count: 3), I18n.transliterate("Città")]`,
  icalendar: String.raw`require "icalendar"
    text = "BEGIN:VCALENDAR\r\nBEGIN:VEVENT\r\nUID:1\r\nDTSTART:20240501T090000Z\r\nSUMMARY:Tea\\, hot\r\nEND:VEVENT\r\nEND:VCALENDAR\r\n"
    event = Icalendar::Calendar.parse(text).first.events.first
    [event.summary.to_s, event.dtstart.to_time.to_i]`,
  "ice-cube": String.raw`require "active_support"; require "active_support/time"; require "ice_cube"
    schedule = IceCube::Schedule.new(Time.utc(2024, 1, 1)) { _1.add_recurrence_rule(IceCube::Rule.monthly.day_of_week(friday: [-1])) }
    [schedule.first(3).map(&:to_s), schedule.to_ical]`,
  jmespath: String.raw`require "jmespath"
    JMESPath.search("sort_by(people, &age)[].name", { "people" => [{ "name" => "b", "age" => 9 }, { "name" => "a", "age" => 3 }] })`,
  "json-schema": String.raw`require "json-schema"
    schema = { "type" => "object", "required" => ["id"], "properties" => { "price" => { "multipleOf" => 0.01 }, "at" => { "format" => "date-time" }, "ip" => { "format" => "ipv4" } } }
    [{ "id" => 1, "price" => 19.99, "ip" => "10.0.0.1" }, { "price" => 0.005, "at" => "noon", "ip" => "::1" }].map do |data|
      JSON::Validator.fully_validate(schema, data, validate_schema: true)
    end`,
  kramdown: String.raw`require "kramdown"
    Kramdown::Document.new("# Title\n\n* *a* \"b\"\n  * c[^1]\n\n| x | y |\n|---|---|\n| 1 | 2 |\n\n[^1]: note").to_html`,
  liquid: String.raw`require "liquid"
    template = "{% for line in lines %}{{ line.price | times: line.count | divided_by: 1.22 | round: 2 }} {% endfor %}" \
               "{{ 0.1 | plus: 0.2 }} {{ '7.5' | modulo: 2 }} {{ day | date: '%b %d' | upcase }}"
    Liquid::Template.parse(template).render!("lines" => [{ "price" => 19.9, "count" => 3 }], "day" => "2024-05-01")`,
  mail: String.raw`require "mail"
    mail = Mail.read_from_string("From: Ada <ada@example.com>\r\nSubject: =?UTF-8?Q?Citt=C3=A0?=\r\n\r\nHello")
    [mail.from.to_a, mail.subject, mail.decoded]`,
  money: String.raw`require "money"
    Money.locale_backend = :currency
    Money.rounding_mode = BigDecimal::ROUND_HALF_EVEN
    Money.add_rate("EUR", "USD", 1.0837)
    price = Money.from_amount(1234.565, "EUR")
    [price.format, price.exchange_to("USD").format, (price * 0.22).cents, (price / 7).to_s, price.allocate([1, 1, 3]).map(&:cents), price.to_d.to_s]`,
  mustache: String.raw`require "mustache"
    Mustache.render("{{#items}}<{{name}}>{{/items}}{{^none}}!{{/none}}", items: [{ name: "a&b" }])`,
  parslet: String.raw`require "parslet"
    Class.new(Parslet::Parser) do
      rule(:number) { match("[0-9]").repeat(1).as(:number) }
      rule(:sum) { number.as(:left) >> str("+") >> sum.as(:right) | number }
      root :sum
    end.new.parse("1+22+333").to_json`,
  rack: String.raw`require "rack"
    [Rack::Utils.parse_nested_query("a[b][]=1&a[b][]=%C3%A9"), Rack::Utils.q_values("text/html;q=0.5"),
     Rack::MockRequest.new(->(env) { [200, {}, [Rack::Request.new(env).params["q"]]] }).get("/?q=tea").body]`,
  "regexp-parser": String.raw`require "regexp_parser"
    Regexp::Parser.parse(/(?<year>\d{4})-[a-z]+/).each_expression.map { |part, _| [part.type, part.to_s] }`,
  rouge: String.raw`require "rouge"
    Rouge.highlight("def f(x):\n    return x + 1  # one", "python", "html")`,
  rqrcode: String.raw`require "rqrcode"
    RQRCode::QRCode.new("https://example.com").to_s`,
  "rspec-expectations": String.raw`require "rspec/expectations"
    matcher = Object.new.extend(RSpec::Matchers).contain_exactly(1, 2)
    [matcher.matches?([2, 3]), matcher.failure_message]`,
  sass: String.raw`require "sass"
    Sass::Engine.new("$c: #336699; a { color: darken($c, 10%); &:hover { width: (10px / 4) } }", syntax: :scss, cache: false).render`,
  slim: String.raw`require "slim"
    Slim::Template.new { "ul\n  - 2.times do |n|\n    li class=n = '<b>'" }.render`,
  tomlrb: String.raw`require "tomlrb"
    Tomlrb.parse("title = 'x'\n[owner]\nports = [1, 2]\nratio = 0.5")`,
  tzinfo: String.raw`require "tzinfo"
    zone = TZInfo::Timezone.get("America/Sao_Paulo")
    [zone.to_local(Time.utc(2018, 1, 1)).to_s, zone.abbreviation(Time.utc(2024, 7, 1)), TZInfo::Country.get("IT").zone_identifiers,
     TZInfo::Timezone.get("Europe/Rome").to_local(Time.utc(2060, 7, 1)).to_s]`,
  zip: String.raw`require "zip"
    archive = Zip::OutputStream.write_buffer(StringIO.new) { |zip| zip.put_next_entry("a.txt"); zip.write("tea" * 100) }
    Zip::InputStream.open(StringIO.new(archive.string)) { |zip| [zip.get_next_entry.name, zip.read.size] }`,
  jwt: String.raw`require "jwt"
    JWT.decode(JWT.encode({ a: 1 }, "secret", "HS256"), "secret")`,
  asciidoctor: String.raw`require "asciidoctor"
    Asciidoctor.convert("== Title\n\n* *bold*\n* _item_\n\nNOTE: Tea.")`,
};
