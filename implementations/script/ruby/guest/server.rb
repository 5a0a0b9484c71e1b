# frozen_string_literal: true

module Pienza
  # The guest's end of the pipe. protocol.ts describes the messages.
  module Server
    INVOKE, LOAD, CHECK, RETURN, RAISE, EXHAUSTED, CALL, SLEEP, INVOKE_VIEWED = *0..8
    INVOKE_EXPORT, PRODUCE, CLOSE, NO_OPERATION, ITEMS, ITEMS_SO_FAR, RELEASE, SUSPEND = *9..16
    PIPE = IO.for_fd(0, "r+b", autoclose: false)
    ROOT_FIBER = Fiber.current

    class << self
      attr_reader :nesting
      # Set once the code for handles and streams has been loaded.
      attr_writer :passing

      # The host enters here for each call, also while an earlier one waits in `request`.
      def serve
        message = outcome
        @passing&.tidy
        post(message)
        nil
      rescue NoMemoryError
        PIPE.write_nonblock(OUT_OF_MEMORY)
        nil
      end

      def request(message)
        bytes = Values.dump(message, @nesting)
        kind, value = @passing ? @passing.exchange(bytes) : exchange(bytes)
        return value if kind == RETURN

        error = Error.new(value)
        error.set_backtrace(Kernel.caller.drop_while { _1.start_with?(Report::OWN_FRAME) })
        Kernel.raise(error, cause: nil)
      end

      def exchange(bytes)
        # `catch` makes ruby.wasm write down the C frames above it, for Machine to show the collector.
        Kernel.catch { PIPE.write_nonblock(bytes) }
        reply
      end

      def reply
        message = receive
        @passing&.forget(message[2])
        message
      end

      private

      def outcome
        kind, subject, args, @nesting, freed = receive
        @passing&.forget(freed)
        # Switching back to a fiber would rewind it from its own start, not from this entry.
        Kernel.raise FiberError, IN_FIBER unless ROOT_FIBER == Fiber.current
        return [RETURN, Script::MAIN.__send__(subject, *args)] if kind == INVOKE
        return Views.serve(*subject, args) if kind == INVOKE_VIEWED
        return @passing.serve(kind, subject, args) if kind >= INVOKE_EXPORT

        code = Script.compile(*subject)
        [RETURN, kind == LOAD ? Script.run(code, *args) : Script.check(*args)]
      rescue Exception => e
        report = kind == LOAD || kind == CHECK ? Report.of_load(e, subject[1]) : Report.of(e)
        [NoMemoryError === e ? EXHAUSTED : RAISE, report]
      end

      def post(message) = PIPE.write_nonblock(Values.dump(message, @nesting))

      def receive = Values.load(PIPE.sysread(PIPE.sysseek(0, IO::SEEK_END)))
    end

    IN_FIBER = "A Ruby component cannot be re-entered while it waits inside a Fiber or Enumerator#next."
    OUT_OF_MEMORY = Marshal.dump([[EXHAUSTED, { "name" => "NoMemoryError", "message" => "failed to allocate memory" }]])
  end
end

module Kernel
  # Waits where the component can be re-entered.
  module_function def sleep(seconds = nil)
    Kernel.raise TypeError, "can't convert #{seconds.inspect} into time interval" unless seconds.nil? || Numeric === seconds
    Kernel.raise ArgumentError, "time interval must not be negative" if seconds&.negative?

    Pienza::Server.request([Pienza::Server::SLEEP, (seconds || Float::INFINITY) * 1000.0])
    seconds.round
  end
end

# RubyGems is slow to start, and is needed only to find these: csv, base64 and the like.
$LOAD_PATH.concat(Dir["/usr/local/lib/ruby/gems/*/gems/*/lib"])
$LOAD_PATH << Pienza::Library::SUPPLIED.chop
$stdout.sync = true
# No exit will flush what a buffer holds.
[$stdout, $stderr].each { _1.define_singleton_method(:sync=) { |wanted| wanted } }
Pienza::Server
