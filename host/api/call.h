// What the functions of the public interface share.
#pragma once

#include <mutex>

#include "host/base/inputs.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/job/job.h"
#include "host/job/options.h"
#include "host/map/engine.h"
#include "host/plot/canvas.h"
#include "kernels/parallel.h"
#include "potmap/potmap.h"

namespace potmap {

/// The tables and the idle engine that a crystal keeps between calls.
class Workspace {
 public:
  /// An engine is for one sum at a time, so a second thread gets another. All have the same tables.
  std::unique_ptr<Engine> take_engine(const EngineOptions& options);
  void give_back(std::unique_ptr<Engine> engine);

 private:
  std::shared_ptr<TableCache> tables_ = std::make_shared<TableCache>();
  std::mutex mutex_;
  std::unique_ptr<Engine> idle_;
};

struct Crystal::Data {
  SharedModel model;
  std::vector<MapSpec> maps;
  std::vector<std::string> notices;
  std::vector<std::filesystem::path> inputs;  ///< that it was read from
  mutable Workspace workspace;
};

/// Held during all work on files, since not every build of HDF5 is thread-safe.
inline std::timed_mutex hdf5_mutex;

/// Waits for that mutex, unless the work is interrupted first.
std::unique_lock<std::timed_mutex> lock_hdf5(const std::atomic<bool>* interrupt = nullptr);

/// Tells the listener of each distinct notice, and returns their texts.
std::vector<std::string> pass_on(const Notices& notices, const Listener& listener);

/// Runs work(notices) under an interrupt flag, or else that of its caller. Passes on its notices, and lets only the
/// public kinds of exception out.
template <class Work>
auto call(const std::atomic<bool>* interrupt, const Listener& listener, Work&& work) {
  const CancelScope scope(interrupt ? interrupt : current_cancel_flag());
  Notices notices;
  try {
    auto result = work(notices);
    pass_on(notices, listener);
    return result;
  } catch (const Cancelled&) {
    throw Interrupted();
  } catch (const std::logic_error& error) {
    throw std::runtime_error(explain(error));
  } catch (const DeviceError& error) {
    throw std::runtime_error(explain(error));
  } catch (const std::system_error& error) {
    throw std::runtime_error(explain(error));
  }
}

EngineOptions engine_options(const ComputeSettings& settings);
const CrystalSettings& checked_crystal(const CrystalSettings& settings);
/// After the file's ending; PNG for none.
std::optional<PictureFormat> picture_format(const std::filesystem::path& file);
/// Each refuses what is not finite or not in range.
double checked(double value, double low, double high, std::string_view name);
Vec3 checked(const Triple& triple, std::string_view name);

/// Refuses a value that is not as its option is declared. An empty word stands for the default.
template <class Value>
void check_option(const Value& value, const Declaration& declared) {
  if constexpr (std::is_arithmetic_v<Value>) {
    checked(static_cast<double>(value), declared.low, declared.high, declared.name);
  } else if constexpr (std::same_as<Value, std::string>) {
    if (declared.choices && !value.empty()) choice_of(value, choices_of(declared), option(declared.name));
  } else if constexpr (std::same_as<Value, std::filesystem::path>) {
  } else if constexpr (requires { value.has_value(); }) {
    if (value) check_option(*value, declared);
  } else if constexpr (HasMembers<Value>) {
    for_each_member(value, [](const Declaration& inner, const auto& member) { check_option(member, inner); });
  } else if constexpr (requires { value.second; }) {
    check_option(value.second, declared);
  } else {
    for (const auto& each : value) check_option(each, declared);
    if constexpr (std::same_as<Value, std::array<double, 2>>)
      if (value[0] >= value[1])
        refuse(option(declared.name), "found {:g} and {:g}. Give a lower and a higher number.", value[0], value[1]);
  }
}

template <HasMembers Settings>
const Settings& checked(const Settings& settings) {
  check_option(settings, {});
  return settings;
}

/// Of the word that this member holds. An enum lists its values in the same order.
template <class Settings>
int place_among_choices(const Settings& settings, std::string Settings::*member) {
  int place = 0;
  for_each_member(settings, [&](const Declaration& declared, const auto& value) {
    if (static_cast<const void*>(&value) == &(settings.*member))
      place = choice_of(settings.*member, choices_of(declared), option(declared.name));
  });
  return place;
}

}  // namespace potmap
