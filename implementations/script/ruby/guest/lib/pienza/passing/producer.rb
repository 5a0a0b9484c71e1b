# frozen_string_literal: true

module Pienza
  # Runs an Enumerator that has been given out, in a fiber of its own. Enumerator#next would never run its `ensure`.
  class Producer
    # As in the host's Outflow: how long an item may wait for the rest of its batch.
    BATCH_MS = 5
    OTHER_FIBER = "An Enumerator that is sent as a stream must yield from its own fiber."
    STRAY_YIELD = "An Enumerator that is sent as a stream cannot call Fiber.yield. Give the item to its yielder."

    class << self
      # The one whose code is running.
      attr_accessor :current
    end

    def initialize(source)
      @source = source
      @batch = Batch.new
    end

    # Makes items until the host has enough. Gives whether the stream is over.
    def produce(room)
      @room = room
      @due = now + BATCH_MS
      @fiber ||= Fiber.new { run }
      drive
    ensure
      hand_over
    end

    def close
      abandon
      drive if @fiber&.alive? && !@is_driven
      nil
    end

    # It leaves its loop at the next item.
    def abandon = @is_ended = true

    # Before a wait. The host may send these at once, and want no more than one after them.
    def hand_over
      @batch.send_as(Server::ITEMS_SO_FAR)
      @room = 1
    end

    # Only the root fiber can be re-entered while it waits, so that makes the request.
    def exchange(bytes)
      return Server.exchange(bytes) unless Fiber.current.equal?(@fiber)

      @request = bytes
      suspend
    end

    private

    def drive
      @is_driven = true
      reply = nil
      while true
        resume(reply)
        break unless (request = @request)

        @request = nil
        reply = Server.exchange(request)
      end
      !@fiber.alive?
    ensure
      @is_driven = false
    end

    def resume(reply)
      Producer.current = self
      @fiber.resume(reply)
      @fiber.raise(FiberError, STRAY_YIELD) while @fiber.alive? && !@is_suspended
    ensure
      Producer.current = nil
    end

    def run
      address = Kernel.instance_method(:to_s).bind_call(@fiber)[/0x\h+/].hex
      @suspension = [Server::SUSPEND, address].pack("CV")
      @source.each { |*values| break unless emit(values.size > 1 ? values : values[0]) }
    end

    # Gives whether to go on.
    def emit(item)
      return false if @is_ended
      return true if @batch.add(item) && (@room -= 1) > 0 && now < @due

      Kernel.raise FiberError, OTHER_FIBER unless Fiber.current.equal?(@fiber)

      @batch.send_as(Server::ITEMS)
      _, @room = Server.reply
      suspend if @room <= 0 && !@is_ended
      !@is_ended
    end

    def suspend
      # `catch` makes ruby.wasm write down the C frames above it, for Machine to show the collector.
      Kernel.catch { Server::PIPE.write_nonblock(@suspension) }
      @is_suspended = true
      Fiber.yield
    ensure
      @is_suspended = false
    end

    def now = Process.clock_gettime(Process::CLOCK_MONOTONIC, :float_millisecond)
  end
end
