#pragma once

#include "engine/outlook.hpp"

namespace nowcastd {

struct NamedEnergy {
  std::string_view name;
  Time start;
  Time end;
  Energy energy;
};

/// So far, the rest of today, today and tomorrow.
std::array<NamedEnergy, 4> energies_of(const Outlook& outlook);
std::string_view energy_unit(const Outlook& outlook);

/// The message on `outlook/<site>/`.
std::string outlook_json(const Outlook& outlook);

inline constexpr std::string_view kOutlookCsvHeader =
    "site,target,issue_time,period,start,end,mean,p10,p50,p90\n";
std::string outlook_csv_rows(const Outlook& outlook);

}  // namespace nowcastd
