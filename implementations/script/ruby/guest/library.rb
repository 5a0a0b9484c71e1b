# frozen_string_literal: true

module Pienza
  # The files of the contribution that the script requires. Its root stands for the file system's.
  module Library
    # Pienza's own libraries, from guest/lib.
    SUPPLIED = "/usr/share/pienza/"
    OWN_PREFIXES = ["/usr/local/lib/ruby/", SUPPLIED].freeze
    ELSEWHERE = "reach it through a reference to a service outside the sandbox."
    FILE_REMEDY = "A sandbox holds only the gems and files that its code names. " \
                  "Put the file in the contribution, and write its name, or its folder's, as a string."
    SYSTEM_REMEDY = "A sandbox has no threads or processes. Use code that does without them, or #{ELSEWHERE}"
    SOCKET_REMEDY = "A sandbox has no sockets. Make HTTP requests with Pienza.fetch, or #{ELSEWHERE}"
    # Gems take these for granted, since RubyGems would have loaded them.
    ASSUMED = { Gem: "rubygems", Monitor: "monitor", MonitorMixin: "monitor", RbConfig: "rbconfig" }.freeze
    # The native parts of Ruby's own library that this build lacks.
    ABSENT = %r{\A(fiddle|pty|nkf|syslog|readline|io/(console|nonblock))(\.so\z|/|\z)}
    SOCKETS = %r{\A(socket|io/wait)(\.so)?\z}
    IN_GEM = %r{(\A|/)vendor/}
    # concurrent-ruby 1.1.6, which ActiveSupport and tzinfo load, starts a thread here that only frees unused slots.
    NEEDLESS_THREAD = "/concurrent/atomic/ruby_thread_local_var.rb"
    @folder = "/"
    @native = []
    @held = {}

    class << self
      def install(script, load_path, native)
        @folder = File.dirname("/#{script}")
        @held[script] = true
        @native = native.map { "/#{_1.delete_suffix(File.extname(_1))}" }
        $LOADED_FEATURES << "/#{script}"
        # After Ruby's own, so that no component's script hides a library by its name.
        $LOAD_PATH.concat(load_path.map { File.absolute_path(_1, "/") })
      end

      def holds?(path) = @held.key?(path)

      # Whatever the script has done to the load path.
      def supply(name) = Kernel.require("#{SUPPLIED}#{name}")

      # Under the name that the file has in the contribution, which backtraces then show.
      def compile(file)
        path = file.delete_prefix("/")
        @held[path] = true
        RubyVM::InstructionSequence.compile(File.read(file), path, file)
      end

      # A script's "./" is its own folder, before the root.
      def locate(name)
        return name unless name.start_with?("./", "../")

        beside = File.absolute_path(name, @folder)
        File.file?("#{beside.delete_suffix(".rb")}.rb") ? beside : name
      end

      # Gems and ipaddr ask for sockets that they may never open. A script that asks is told at once that there are none.
      def stands_in_for?(name)
        return false unless SOCKETS.match?(name)

        asking = Kernel.caller_locations.map(&:path).find { holds?(_1) || _1.end_with?("/ipaddr.rb") }
        IN_GEM.match?(asking) || !holds?(asking)
      end

      def explained(error, name)
        return error unless error.path == name && error.message.end_with?(name)

        error.exception("cannot load such file -- #{name}. #{advice(name)}")
      end

      def remedy_for(error)
        if Errno::ENOENT === error then FILE_REMEDY
        elsif NotImplementedError === error && error.message.end_with?("unimplemented on this machine") then SYSTEM_REMEDY
        end
      end

      private

      def advice(name)
        stems = $LOAD_PATH.map { File.absolute_path(name, _1).sub(/\.(rb|so|bundle)\z/, "") }
        if name.start_with?("bigdecimal")
          %(A sandbox has only "bigdecimal" and "bigdecimal/util". Use Math and Floats, or #{ELSEWHERE})
        elsif SOCKETS.match?(name)
          SOCKET_REMEDY
        elsif stems.intersect?(@native) || ABSENT.match?(name)
          "It is native code, which a sandbox cannot run. Use a pure-Ruby gem that does without it, or #{ELSEWHERE}"
        else
          "Put its Ruby files in the contribution. If it needs native code, which a sandbox cannot run, #{ELSEWHERE}"
        end
      end
    end
  end
end

# Ruby asks this for the code of each file that it loads.
def (RubyVM::InstructionSequence).load_iseq(file)
  Pienza::Library.compile(File.absolute_path(file)) unless file.start_with?(*Pienza::Library::OWN_PREFIXES)
end

# Unlike autoload, this leaves a script free to have a class of such a name.
class Module
  alias_method :pienza_const_missing, :const_missing
  private :pienza_const_missing

  def const_missing(name)
    feature = Pienza::Library::ASSUMED[name]
    feature && Kernel.require(feature) ? Object.const_get(name) : pienza_const_missing(name)
  end
end

class << Thread
  alias_method :pienza_new, :new
  private :pienza_new

  def new(...)
    pienza_new(...) unless Kernel.caller_locations(1, 1).first.path.end_with?(Pienza::Library::NEEDLESS_THREAD)
  end
end

module Kernel
  alias_method :pienza_require, :require
  private :pienza_require

  module_function def require(feature)
    name = Pienza::Library.locate(File.path(feature))
    pienza_require(name)
  rescue LoadError => e
    return Pienza::Library.supply("pienza/sockets") if Pienza::Library.stands_in_for?(name)

    Kernel.raise Pienza::Library.explained(e, name), cause: e.cause
  end

  module_function def require_relative(feature)
    file = File.absolute_path(Kernel.caller_locations(1, 1).first.path, "/")
    Kernel.require(File.absolute_path(feature, File.dirname(file)))
  end
end
