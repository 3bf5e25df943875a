// Puts a file's name before what is said of it.
#include "host/job/sweep.h"

namespace potmap {

bool Sweep::attempt(const std::string& file, Notices& notices, const std::function<void()>& work) {
  if (file.empty()) return work(), true;
  const auto named = [&](const std::string& text) {
    return text.find(file) == std::string::npos ? file + ": " + text : text;
  };
  const std::size_t earlier = notices.size();
  try {
    work();
  } catch (const InputError& error) {
    if (!keep_going_) refuse_with("", named(error.what()));
    notices.resize(earlier);
    skipped_.push_back({file, named(error.what())});
    return false;
  }
  for (std::size_t n = earlier; n < notices.size(); ++n) notices[n].text = named(notices[n].text);
  return true;
}

}  // namespace potmap
