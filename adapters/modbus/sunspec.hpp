#pragma once

#include "adapters/modbus/registers.hpp"
#include "engine/samples/quantity.hpp"

namespace nowcastd {

/// The models that hold a quantity, in the order of preference.
std::vector<int> sunspec_models_of(Quantity quantity);

/// One SunSpec device. It walks the device's models at first, and again whenever they may have changed.
class SunSpecUnit {
 public:
  struct Wanted {
    Quantity quantity = Quantity::kPac;
    int model = 0;            ///< 0 for any.
    bool in_percent = false;  ///< Of a limit, which is else in W. One that is not enabled is -1.
  };

  PollReading read(const Wanted& wanted, const ReadRegisters& ask);

 private:
  struct Model {
    int id = 0;
    int address = 0;  ///< Of its ID register.
    int size = 0;     ///< With the ID and the length.
  };
  struct Field;

  ReadReply walk(const ReadRegisters& ask);
  PollReading read_any(std::span<const Field> fields, int model, const ReadRegisters& ask);
  PollReading read_limit(const Wanted& wanted, const ReadRegisters& ask);
  static std::vector<Field> fields_of(Quantity quantity);
  friend std::vector<int> sunspec_models_of(Quantity quantity);

  std::vector<Model> models_;
  std::size_t first_base_ = 0;
  int misses_ = 0;  ///< Reads that found no model, since the last walk.
};

}  // namespace nowcastd
