// The values of flags that hold more than a number or a word.
#pragma once

#include "potmap/potmap.h"

namespace potmap::cli {

/// Reads "1=Li,2=O". The message for anything else ends in `example`.
std::map<std::string, std::string> words_by_name(const std::string& text, const std::string& flag,
                                                 const std::string& example);
std::map<std::string, double> numbers_by_name(const std::string& text, const std::string& flag,
                                              const std::string& example);

/// Reads "all", "1:100:5", "1-100" or "from=1,to=100".
FrameRange frame_range_in(const std::string& text);

/// Three numbers, in one word or several.
Triple triple_in(const std::vector<std::string>& words, const std::string& flag);

/// Refuses "--miller 111", before the parser takes the words after it for indices too.
void require_separate_indices(const std::vector<std::string>& words);

/// Those by name, a list, or the name of a file.
void take_charges_flag(const std::string& text, CrystalSettings& settings);

}  // namespace potmap::cli
