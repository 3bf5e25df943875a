// The program: signals, the command, and the exit status.
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <filesystem>

#include "host/base/error.h"
#include "host/base/inputs.h"
#include "host/cli/commands.h"
#include "host/cli/progress_bar.h"
#include "host/store/file.h"
#include "kernels/parallel.h"
#include "kernels/system.h"

namespace {

std::atomic<bool> interrupted{false};

void stop_on_signals() {
  struct sigaction action {};
  action.sa_handler = [](int) { interrupted = true; };
  action.sa_flags = SA_RESETHAND;  // the same signal again ends the program at once
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

int fail(const std::exception& error, int status) {
  std::fprintf(stderr, "error: %s\n", potmap::explain(error).c_str());
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  using namespace potmap;
  std::signal(SIGXFSZ, SIG_IGN);  // so that a file-size limit is an error that can be reported
  os::keep_freed_memory();
  word_messages_for_command_line();
  const CancelScope scope(&interrupted);
  try {
    cli::Arguments arguments;
    arguments.compute.interrupt = &interrupted;
    const cli::Command command = cli::parse_command_line(argc, argv, arguments);
    const bool writes = command == cli::run || command == cli::plot || command == cli::view ||
                        command == cli::export_map || !arguments.output.empty();
    if (writes) stop_on_signals();                           // the others leave nothing to tidy
    if (command == cli::run) std::signal(SIGPIPE, SIG_IGN);  // a batch goes on when nobody reads its reports any more
    const InputLog inputs;
    const ThreadScope threads(arguments.compute.threads);
    const bool opens_window = command == cli::view && arguments.output.empty();
    const cli::BusyBar busy(!arguments.quiet && !opens_window);
    const int status = command ? command(arguments) : 0;
    if (std::fflush(stdout) != 0 && errno != EPIPE) fail_to_write("the standard output", errno);
    return status;
  } catch (const Cancelled&) {
    return fail(Interrupted(), 1);
  } catch (const InputError& error) {
    return fail(error, 2);
  } catch (const std::exception& error) {
    return fail(error, 1);
  }
}
