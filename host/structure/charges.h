#pragma once

#include <string>
#include <vector>

#include "host/structure/structure.h"

namespace potmap {

/// A charge that the user gives, for an element or a site label.
struct GivenCharge {
  std::string key;
  double charge;
  std::string where;
};

/// Reads "Na=1,Cl=-1".
std::vector<GivenCharge> parse_charges(const std::string& text);

/// Takes each charge from the user, else from the file, else from the oxidation states that the bonding leaves no doubt
/// about. A partial or mixed site gets its mean charge. With `neutralize`, any net charge is spread over all ions.
Cell assign_charges(Structure structure, const std::vector<GivenCharge>& given, bool neutralize, Notices& notices);

}  // namespace potmap
