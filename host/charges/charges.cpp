// Takes each charge from the user, the file or the bonding, and deals with any net charge.
#include "host/charges/charges.h"

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cell/elements.h"
#include "host/cell/formula.h"
#include "host/charges/guess.h"
#include "host/charges/omit.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

constexpr std::string_view partial_charge_advice =
    "For a framework or a molecular crystal, compute partial charges (DDEC, REPEAT or EQeq, say), and add them to the "
    "file as the column _atom_site_charge.";

std::string charged_cell_advice() {
  return fmt::format(
      "For a charged supercell or a framework without its cations, 'background: true'{} cancels the charge by a "
      "uniform "
      "one. A single defect is better listed under 'defects' of the perfect crystal, where it has no periodic images. "
      "If "
      "occupancies or charges are inexact, 'neutralize: true'{} spreads the net charge over all ions.",
      either(" (--background)"), either(" (--neutralize)"));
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

/// A charge in full: 3, 2.5 or 8/3.
std::string spelled(double charge) {
  for (int below = 1; below < 100; ++below)
    if (const double above = std::round(charge * below); std::abs(charge * below - above) < 1e-11)
      return 1000 % below == 0 ? fmt::format("{}", above / below + 0.0) : fmt::format("{}/{}", above, below);
  return fmt::format("{}", charge);
}

using ChargeLine = std::vector<std::pair<std::string, std::string>>;

std::string shown(const ChargeLine& line) {
  std::vector<std::string> as_option, as_mapping;
  for (const auto& [key, charge] : line) {
    as_option.push_back(fmt::format("{}={}", key, charge));
    as_mapping.push_back(fmt::format("{}: {}", key, charge));
  }
  return either(fmt::format("--charges {}", fmt::join(as_option, ",")),
                fmt::format("{{{}}}", fmt::join(as_mapping, ", ")));
}

std::string blank_line(const std::vector<Occupant*>& occupants) {
  ChargeLine line;
  std::set<std::string> seen;
  for (const Occupant* occupant : occupants)
    if (seen.insert(occupant->element).second) line.emplace_back(occupant->element, "?");
  return fmt::format("Fill in {}{}", shown(line),
                     either(", or the same as 'charges' under 'crystal' in a job", " and give it as 'charges'"));
}

/// Entries that give one element these charges: by label where that tells them apart, and else as their mean.
void add_entries(const std::vector<Occupant*>& occupants, const std::vector<double>& charges,
                 const std::string& element, ChargeLine& line) {
  constexpr std::size_t most_labels = 8;
  std::map<std::string, double> by_label;
  bool uniform = true, labels_tell = true;
  double sum = 0, amount = 0;
  for (std::size_t n = 0; n < occupants.size(); ++n) {
    const Occupant& occupant = *occupants[n];
    if (occupant.element != element) continue;
    const bool plain =
        atomic_number(occupant.label) == 0 &&
        std::all_of(occupant.label.begin(), occupant.label.end(), [](unsigned char c) { return std::isalnum(c); });
    labels_tell = by_label.try_emplace(occupant.label, charges[n]).first->second == charges[n] && plain && labels_tell;
    uniform = uniform && charges[n] == by_label.begin()->second && charges[n] == by_label.rbegin()->second;
    sum += charges[n] * occupant.occupancy;
    amount += occupant.occupancy;
  }
  if (uniform || !labels_tell || by_label.size() > most_labels)
    return static_cast<void>(line.emplace_back(element, spelled(sum / amount)));
  for (const auto& [label, charge] : by_label) line.emplace_back(label, spelled(charge));
}

std::string line_for(const std::vector<Occupant*>& occupants, const std::vector<double>& charges) {
  ChargeLine line;
  std::set<std::string> seen;
  for (const Occupant* occupant : occupants)
    if (seen.insert(occupant->element).second) add_entries(occupants, charges, occupant->element, line);
  return shown(line);
}

/// A label wins over an element, whatever their order.
void apply_given(const std::vector<Occupant*>& occupants, const std::vector<GivenCharge>& given, Notices& notices) {
  if (given.empty()) return;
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
        notices.push_back(note("{}: the crystal has no {}, so that charge is not used.", entry.where, element));
    }
}

/// The net charge and the sum of magnitudes.
std::pair<double, double> totals(const std::vector<Occupant*>& occupants, const std::vector<double>& charges) {
  std::pair<double, double> sums;
  for (std::size_t n = 0; n < occupants.size(); ++n) {
    sums.first += charges[n] * occupants[n]->occupancy;
    sums.second += std::abs(charges[n]) * occupants[n]->occupancy;
  }
  return sums;
}

[[noreturn]] void refuse_guess(const Structure& structure, const std::vector<Occupant*>& all,
                               const std::vector<Occupant*>& missing, const Guess& guess) {
  std::string advice;
  if (!guess.choices.empty()) {
    std::vector<std::string> lines;
    for (const std::vector<double>& choice : guess.choices) lines.push_back(line_for(all, choice));
    advice = fmt::format("{} neutral: {}. Give the right one as 'charges'.", lines.size() > 1 ? "These are" : "This is",
                         fmt::join(lines, " or "));
  } else {
    advice = blank_line(missing) + ", by element or site label.";
  }
  if (!guess.nearly_neutral.empty()) {
    const auto [net, magnitudes] = totals(all, guess.nearly_neutral);
    if (guess.choices.empty() || std::abs(net) < 0.15 * magnitudes)
      advice += fmt::format(" The usual states leave a net charge of {:+.6g} e. {}", net, charged_cell_advice());
  }
  if (guess.is_organic) advice += fmt::format(" {}", partial_charge_advice);
  refuse(structure.where, "no charge is given for the sites {}, and {}. {}",
         show_list(distinct(missing, &Occupant::label)), guess.doubt, advice);
}

/// "Pb +2, I -1, N -3 and +5"
std::string states_shown(const std::vector<Occupant*>& guessed, const Guess& guess) {
  std::vector<std::string> parts;
  for (const std::string& element : distinct(guessed, &Occupant::element)) {
    std::set<double> states;
    for (const Occupant* occupant : guessed)
      if (occupant->element == element) states.insert(*occupant->charge);
    const std::vector<std::string> each =
        mapped(states, [](const double state) { return state == 0 ? "0" : fmt::format("{:+.4g}", state); });
    const bool mean = std::find(guess.averaged.begin(), guess.averaged.end(), element) != guess.averaged.end();
    parts.push_back(fmt::format("{} {}{}", element, show_list(each),
                                mean ? " (a mean, as the sites of its states cannot be told apart)" : ""));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

void guess_missing(Structure& structure, bool neutralize, Notices& notices) {
  const std::vector<Occupant*> all = structure.occupants();
  std::vector<Occupant*> missing;
  std::copy_if(all.begin(), all.end(), std::back_inserter(missing), [](const Occupant* o) { return !o->charge; });
  if (missing.empty()) return;
  if (!structure.unread_charges.empty()) refuse_with("", structure.unread_charges);

  const Guess guess = guess_states(structure);
  const bool spread = !guess.doubt.empty() && neutralize && !guess.nearly_neutral.empty();
  const bool in_doubt = !guess.doubt.empty() && !spread;
  if (in_doubt && guess.by_formula_alone.empty()) refuse_guess(structure, all, missing, guess);
  const std::vector<double>& states = spread     ? guess.nearly_neutral
                                      : in_doubt ? guess.by_formula_alone
                                                 : guess.choices.front();
  for (std::size_t n = 0; n < all.size(); ++n) all[n]->charge = states[n];

  notices.push_back(note("using {}: {}.",
                         spread ? "the usual oxidation states that are nearest to neutral"
                         : guess.from_bonds && !in_doubt
                             ? "the oxidation states that fit the bonds and are neutral"
                             : "the usual oxidation states, the only choice that is neutral",
                         states_shown(missing, guess)));
  for (const std::string& misgiving : in_doubt ? std::vector{guess.doubt} : guess.misgivings)
    notices.push_back(warning(structure.where, "the charges {} may be wrong: {}. Give others as 'charges'{}.",
                              states_shown(missing, guess), misgiving, either(" (--charges)")));
  if (guess.is_organic)
    notices.push_back(warning(structure.where, "formal oxidation states overstate the charges within molecules. {}",
                              partial_charge_advice));
  if (!structure.missing_hydrogen.empty())
    notices.push_back(warning(structure.where, "{}.", structure.missing_hydrogen));
}

/// Spreads a net charge evenly, if the user asks for it or if inexact numbers explain it. Refuses any other in a
/// crystal.
void settle_net_charge(Cell& cell, const Structure& structure, const Residue& residue, bool neutralize,
                       Notices& notices) {
  if (is_neutral(cell) || (!neutralize && cell.periodic_axes() == 0)) return;
  const Wide net = net_charge(cell);
  if (cell.background)
    return notices.push_back(
        note("a uniform background cancels the cell's net charge of {:+.6g} e.", static_cast<double>(net)));
  double magnitudes = 0;
  for (const Ion& ion : cell.ions) magnitudes += std::abs(ion.charge);
  if (!neutralize && !residue.explains(static_cast<double>(net), magnitudes))
    refuse(cell.where, "the cell has a net charge of {:+.10g} e, so its potential is infinite. {}",
           static_cast<double>(net),
           structure.missing_hydrogen.empty()
               ? (structure.charge_advice.empty() ? "Correct the charges. " : structure.charge_advice + " ") +
                     charged_cell_advice()
               : fmt::format("It lacks hydrogen: {}. Add those atoms, or give the atoms that carry them the charge of "
                             "the whole group, such as -1 for the oxygen of OH.",
                             structure.missing_hydrogen));
  for (Ion& ion : cell.ions) ion.charge -= static_cast<double>(net / cell.ions.size());
  const std::string spread =
      fmt::format("a net charge of {:+.6g} e{} was spread evenly over the {} ions.", static_cast<double>(net),
                  neutralize ? "" : ", small enough to come from rounding,", cell.ions.size());
  constexpr double six_decimals = 1e-5;
  notices.push_back(neutralize || std::abs(net) < six_decimals * magnitudes
                        ? note("{}", spread)
                        : warning(cell.where, "{} If the cell is really charged, add 'background: true'{}.", spread,
                                  either(" (--background)")));
}

/// Among the sites that are kept.
std::vector<SiteShare> shares_of(const Structure& structure, const Omission& omission) {
  std::vector<SiteShare> shares;
  std::size_t kept = 0;
  for (const auto& [at, occupants] : structure.sites) {
    if (omission.takes(occupants.front().element, occupants.front().label)) continue;
    for (const Occupant& each : occupants)
      if (each.occupancy != 1 || occupants.size() > 1)
        shares.push_back({kept, each.element, *each.charge, each.occupancy});
    ++kept;
  }
  return shares;
}

Ion mean_ion(StructureSite site) {
  double charge = 0;
  for (const Occupant& occupant : site.occupants) {
    if (std::abs(*occupant.charge) > limits::charge)
      refuse(occupant.where, "the charge of {} is {:g}; the limit is {:g}. Give it in units of e.", occupant.label,
             *occupant.charge, limits::charge);
    charge += *occupant.charge * occupant.occupancy;
  }
  const auto rank = [&](const Occupant& occupant) {
    double of_element = 0;
    for (const Occupant& other : site.occupants) of_element += other.element == occupant.element ? other.occupancy : 0;
    return std::pair(of_element, occupant.occupancy);
  };
  Occupant& major = *std::max_element(site.occupants.begin(), site.occupants.end(),
                                      [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  return {std::move(major.element), std::move(major.label), charge, site.at, std::move(major.where)};
}

}  // namespace

std::vector<GivenCharge> parse_charges(const std::string& text) {
  std::vector<GivenCharge> charges;
  const std::string plain = plain_spacing(text);
  for (const std::string_view entry : split(plain, ",;")) {
    const std::size_t equals = entry.find_first_of("=:");
    const std::optional<double> charge =
        equals == std::string_view::npos ? std::nullopt : parse_number(entry.substr(equals + 1));
    if (!charge)
      refuse(option("charges"), "found '{}'. Write the charges as in Na=1,Cl=-1, or name a file of them.",
             excerpt(entry));
    charges.push_back({std::string(trim(entry.substr(0, equals))), *charge, option("charges")});
  }
  return charges;
}

Cell assign_charges(Structure structure, const std::vector<GivenCharge>& given, NetCharge net_charge, Notices& notices,
                    const std::vector<std::string>& omit) {
  Cell cell{structure.lattice,  {},
            structure.periodic, structure.where,
            structure.wrapped,  net_charge == NetCharge::background};
  if (!structure.has_lattice && cell.periodic_axes() > 0)
    refuse(cell.where,
           "the file has no Lattice. Add one, or for a finite cluster set 'periodic: [false, false, false]'{}.",
           either(" (--periodic none)"));
  if (structure.sites.empty()) refuse(cell.where, "the crystal has no ions. List at least a cation and an anion.");
  check_lattice(cell.lattice, cell.where);
  merge_split_sites(structure, notices);
  const std::vector<Occupant*> occupants = structure.occupants();
  apply_given(occupants, given, notices);
  const Residue residue(structure);
  guess_missing(structure, net_charge != NetCharge::refused, notices);
  if (std::all_of(occupants.begin(), occupants.end(), [](const Occupant* o) { return std::abs(*o->charge) < 1e-12; }))
    refuse(occupants.front()->where, "the charges of the sites {} are all zero. {}.",
           show_list(distinct(occupants, &Occupant::label)), blank_line(occupants));

  std::vector<Occupant*> partial;
  std::copy_if(occupants.begin(), occupants.end(), std::back_inserter(partial),
               [](const Occupant* o) { return o->occupancy != 1; });
  if (!partial.empty())
    notices.push_back(note("the partial or mixed sites {} are given their mean charges.",
                           show_list(distinct(partial, &Occupant::label))));
  const Omission omission(omit, structure, notices);
  omission.part_sites(structure);
  const std::vector<SiteShare> shares = shares_of(structure, omission);
  cell.ions.resize(structure.sites.size());
  parallel_items(cell.ions.size(), [&](std::size_t n) { cell.ions[n] = mean_ion(std::move(structure.sites[n])); });
  settle_net_charge(cell, structure, residue, net_charge == NetCharge::spread, notices);
  omission.apply(cell, notices);
  if (!shares.empty()) cell.formula = formula_with(cell, shares);
  return cell;
}

}  // namespace potmap
