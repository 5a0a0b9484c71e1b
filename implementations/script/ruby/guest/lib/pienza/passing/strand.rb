# frozen_string_literal: true

module Pienza
  # A fiber that runs one producer after another, since the engine leaks memory for each that ends.
  class Strand
    STRAY_YIELD = "An Enumerator that is sent as a stream cannot call Fiber.yield. Give the item to its yielder."
    MOST_IDLE = 8

    @idle = []

    class << self
      attr_reader :idle

      # The task starts at the first `resume`.
      def for(&task) = (@idle.pop || new).assign(task)
    end

    def initialize
      @fiber = Fiber.new { perform while true }
      address = Kernel.instance_method(:to_s).bind_call(@fiber)[/0x\h+/].hex
      @suspension = [Server::SUSPEND, address].pack("CV")
    end

    def assign(task)
      @task = task
      self
    end

    def current? = Fiber.current.equal?(@fiber)

    # Gives whether the task is over, or raises what it has raised. After either, it is no longer the caller's.
    def resume(value)
      @fiber.resume(value)
      @fiber.raise(FiberError, STRAY_YIELD) until @is_suspended
      return false if @task

      error = @error
      @error = nil
      Strand.idle << self if Strand.idle.size < MOST_IDLE
      error ? Kernel.raise(error) : true
    end

    def suspend
      # `catch` makes ruby.wasm write down the C frames above it, for Machine to show the collector.
      Kernel.catch { Server::PIPE.write_nonblock(@suspension) }
      @is_suspended = true
      Fiber.yield
    ensure
      @is_suspended = false
    end

    private

    def perform
      begin
        @task.call
      rescue Exception => e
        @error = e
      end
      @task = e = nil
      # These are the fiber's own.
      Thread.current.keys.each { Thread.current[_1] = nil }
      suspend
    end
  end
end
