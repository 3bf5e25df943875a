#include "host/job/charges.h"

#include <algorithm>
#include <map>
#include <set>

#include "host/base/limits.h"
#include "host/base/text.h"
#include "host/crystal/elements.h"

namespace potmap {
namespace {

std::vector<Occupant*> occupants_of(Structure& structure) {
  std::vector<Occupant*> all;
  for (StructureSite& site : structure.sites)
    for (Occupant& occupant : site.occupants) all.push_back(&occupant);
  return all;
}

/// The distinct values of a field, in order, and at most a line of them.
std::vector<std::string> distinct(const std::vector<Occupant*>& occupants, std::string Occupant::*field) {
  constexpr std::size_t most = 16;
  std::vector<std::string> values;
  for (const Occupant* occupant : occupants)
    if (std::find(values.begin(), values.end(), occupant->*field) == values.end()) {
      values.push_back(values.size() < most ? occupant->*field : "others");
      if (values.size() > most) break;
    }
  return values;
}

std::string line_to_add(const std::vector<Occupant*>& occupants) {
  std::vector<std::string> in_job, on_command_line;
  for (const std::string& element : distinct(occupants, &Occupant::element)) {
    const std::vector<int> states = usual_oxidation_states(element);
    const std::string example =
        states.empty()
            ? "?"
            : std::to_string(element == "H" || element == "P" || element == "C" ? states.back() : states.front());
    in_job.push_back(fmt::format("{}: {}", element, example));
    on_command_line.push_back(fmt::format("{}={}", element, example));
  }
  return fmt::format("Add a line like 'charges: {{{}}}' under 'crystal', or use --charges {}, with the right values.",
                     fmt::join(in_job, ", "), fmt::join(on_command_line, ","));
}

/// A label wins over an element, whatever their order.
void apply_given(const std::vector<Occupant*>& occupants, const std::vector<GivenCharge>& given, Notices& notices) {
  std::map<std::string, std::vector<Occupant*>> by_label, by_element;
  for (Occupant* occupant : occupants) {
    by_label[lowercase(occupant->label)].push_back(occupant);
    by_element[occupant->element].push_back(occupant);
  }
  std::set<std::string> keys;
  for (const bool labels : {false, true})
    for (const GivenCharge& entry : given) {
      const int number = atomic_number(entry.key);
      const std::string element = number > 0 ? element_symbol(number) : "";
      const bool names_element = by_element.contains(element);
      if (names_element == labels) continue;
      if (!keys.insert(lowercase(entry.key)).second)
        refuse(entry.where, "the charge of {} is given twice. Keep one of the two.", entry.key);
      const std::vector<Occupant*>& named = labels ? by_label[lowercase(entry.key)] : by_element[element];
      for (Occupant* occupant : named) occupant->charge = entry.charge;
      if (named.empty() && number == 0)
        refuse(entry.where, "'{}' is neither an element nor a site label. {}", excerpt(entry.key),
               suggest(entry.key, distinct(occupants, &Occupant::label)));
      if (named.empty())
        notices.push_back(fmt::format("{}: the crystal has no {}, so that charge is not used.", entry.where, element));
    }
}

/// The most electronegative element is an anion. Hydrogen is one only if nothing outranks it.
std::vector<int> plausible_states(const std::string& element, double strongest) {
  std::vector<int> states = usual_oxidation_states(element);
  const double own = nonmetal_electronegativity(element);
  if (own > 0 && own == strongest) std::erase_if(states, [](int state) { return state > 0; });
  if (element == "H" && own < strongest) return {1};
  return states;
}

void guess_missing(const std::vector<Occupant*>& occupants, const std::string& where, Notices& notices) {
  std::vector<Occupant*> missing;
  std::map<std::string, double> amounts;
  double known = 0, strongest = 0, total = 0;
  for (Occupant* occupant : occupants) {
    strongest = std::max(strongest, nonmetal_electronegativity(occupant->element));
    total += occupant->occupancy;
    known += occupant->charge.value_or(0) * occupant->occupancy;
    if (occupant->charge) continue;
    missing.push_back(occupant);
    amounts[occupant->element] += occupant->occupancy;
  }
  if (missing.empty()) return;

  using Choice = std::map<std::string, int>;
  constexpr std::size_t most_choices = 20'000;
  std::vector<std::pair<double, Choice>> choices{{known, {}}};
  for (const auto& [element, amount] : amounts) {
    std::vector<std::pair<double, Choice>> longer;
    for (const auto& [net, choice] : choices)
      for (const int state : plausible_states(element, strongest)) {
        longer.emplace_back(net + state * amount, choice);
        longer.back().second[element] = state;
      }
    choices = std::move(longer);
    if (choices.size() > most_choices) choices.clear();
  }
  const std::string sole =
      choices.size() == 1 ? fmt::format(" (they leave a net charge of {:+.6g} e)", choices[0].first) : "";
  std::erase_if(choices, [&](const auto& choice) { return std::abs(choice.first) > 1e-9 * total; });
  if (choices.size() != 1)
    refuse(where, "no charge is given for the sites {}, and {}. {}", show_list(distinct(missing, &Occupant::label)),
           choices.empty() ? "the usual oxidation states do not make the cell neutral" + sole
                           : fmt::format("{} choices of oxidation states are neutral", choices.size()),
           line_to_add(occupants));
  std::vector<std::string> shown;
  for (Occupant* occupant : missing) occupant->charge = choices[0].second[occupant->element];
  for (const std::string& element : distinct(missing, &Occupant::element))
    shown.push_back(fmt::format("{} {:+}", element, choices[0].second[element]));
  notices.push_back(
      fmt::format("using the usual oxidation states, the only neutral choice: {}.", fmt::join(shown, ", ")));
}

Ion mean_ion(const StructureSite& site) {
  std::map<std::string, double> shares;
  double charge = 0;
  for (const Occupant& occupant : site.occupants) {
    if (std::abs(*occupant.charge) > limits::charge)
      refuse(occupant.where, "the charge of {} is {:g}; the limit is {:g}. Give it in units of e.", occupant.label,
             *occupant.charge, limits::charge);
    charge += *occupant.charge * occupant.occupancy;
    shares[occupant.element] += occupant.occupancy;
  }
  const Occupant& major =
      *std::max_element(site.occupants.begin(), site.occupants.end(), [&](const auto& a, const auto& b) {
        return std::pair(shares[a.element], a.occupancy) < std::pair(shares[b.element], b.occupancy);
      });
  return {major.element, major.label, charge, site.at, major.where};
}

}  // namespace

std::vector<GivenCharge> parse_charges(const std::string& text) {
  std::vector<GivenCharge> charges;
  const std::string plain = plain_spacing(text);
  for (const std::string_view entry : split(plain, ",;")) {
    const std::size_t equals = entry.find_first_of("=:");
    const std::optional<double> charge =
        equals == std::string_view::npos ? std::nullopt : parse_number(entry.substr(equals + 1));
    if (!charge) refuse("--charges", "found '{}'. Write the charges as in Na=1,Cl=-1.", excerpt(entry));
    charges.push_back({std::string(trim(entry.substr(0, equals))), *charge, "--charges"});
  }
  return charges;
}

Cell assign_charges(Structure structure, const std::vector<GivenCharge>& given, bool neutralize, Notices& notices) {
  Cell cell{structure.lattice, {}, structure.periodic, structure.where};
  if (!structure.has_lattice && cell.periodic_axes() > 0)
    refuse(cell.where,
           "the file has no Lattice. Add one, or set 'periodic: [false, false, false]' for a finite cluster.");
  const std::vector<Occupant*> occupants = occupants_of(structure);
  if (occupants.empty()) refuse(cell.where, "the crystal has no ions. List at least a cation and an anion.");
  apply_given(occupants, given, notices);
  guess_missing(occupants, cell.where, notices);
  if (std::all_of(occupants.begin(), occupants.end(), [](const Occupant* o) { return std::abs(*o->charge) < 1e-12; }))
    refuse(occupants.front()->where, "the charges of the sites {} are all zero. {}",
           show_list(distinct(occupants, &Occupant::label)), line_to_add(occupants));

  std::vector<Occupant*> partial;
  std::copy_if(occupants.begin(), occupants.end(), std::back_inserter(partial),
               [](const Occupant* o) { return o->occupancy != 1; });
  if (!partial.empty())
    notices.push_back(fmt::format("the partial or mixed sites {} are given their mean charges.",
                                  show_list(distinct(partial, &Occupant::label))));
  for (const StructureSite& site : structure.sites) cell.ions.push_back(mean_ion(site));

  if (const Wide net = net_charge(cell); neutralize && !is_neutral(cell)) {
    for (Ion& ion : cell.ions) ion.charge -= static_cast<double>(net / cell.ions.size());
    notices.push_back(fmt::format("a net charge of {:+.6g} e was spread evenly over the {} ions.",
                                  static_cast<double>(net), cell.ions.size()));
  }
  return cell;
}

}  // namespace potmap
