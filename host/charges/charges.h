// From a structure to ions with charges.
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

/// What is done about a cell's net charge, if it is more than rounding.
enum class NetCharge : std::uint8_t { refused, spread, background };

/// Takes each charge from the user, else from the file, else from the oxidation states that the bonding leaves no doubt
/// about. A partial or mixed site gets its mean charge. The elements and labels in `omit` are left out after that.
Cell assign_charges(Structure structure, const std::vector<GivenCharge>& given, NetCharge net_charge, Notices& notices,
                    const std::vector<std::string>& omit = {});

}  // namespace potmap
