//===- CheckForm.cpp - Indices, widths and opcodes of a pipeline ----------===//
//
// The engines trust all that is checked here, and test none of it again.
//
//===----------------------------------------------------------------------===//

#include "proto/ChipGeometry.h"
#include "targets/asic-sim/loader/Checks.h"
#include "targets/asic-sim/loader/Loader.h"
#include "targets/asic-sim/loader/Operands.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/STLExtras.h"

#include <map>

namespace braid::sim {
namespace {

using llvm::all_of;
using llvm::Twine;

class FormChecker : public FirstFault {
public:
  FormChecker(const v1::Config &config, Gress gress)
      : config(config), chip(config.chip()), objects(config.control_plane()),
        pipeline(pipelineOf(config, gress)), gress(gress) {}

  bool checkPipeline() {
    return checkContainers() && checkInputs() && checkParsers() && checkUnits() &&
           checkDeparser() && checkFieldNames();
  }

private:
  using WrittenBits = llvm::SmallDenseMap<uint32_t, uint32_t, 8>;

  void enter(const Twine &part) { place = (nameOf(gress) + (" " + part)).str(); }

  bool checkContainerSlice(const v1::Slice &slice, const v1::Pipeline &owner);
  bool checkSlice(const v1::Slice &slice);
  bool checkOperand(const v1::Operand &operand, uint64_t most = maxOperandBits,
                    const char *what = "an operand");
  bool checkWidth(const v1::Operand &operand, uint64_t bits, const Twine &what);
  bool checkDestination(const v1::Operand &operand, const v1::Pipeline &owner,
                        WrittenBits &written);
  bool checkDestination(const v1::Operand &operand, const v1::Pipeline &owner);
  bool checkOrigin(const v1::Origin &origin);
  bool checkCondition(const v1::Condition &condition);

  bool checkShape(const v1::Instruction &instruction, llvm::ArrayRef<uint64_t> sources,
                  std::optional<uint64_t> result);
  bool checkAluShape(const v1::Instruction &instruction);
  bool checkIndexed(const v1::Instruction &instruction, uint64_t objectCount, const char *what);
  bool checkUnitShape(const v1::Instruction &instruction);
  bool checkHash(const v1::Instruction &instruction);
  bool checkAtom(const v1::Atom &atom, uint32_t cellBits);
  bool checkInstruction(const v1::Instruction &instruction);
  bool checkWord(const v1::Word &word, const InstructionSet &available);

  bool checkContainers();
  bool checkInputs();
  bool checkParsers();
  bool checkState(const v1::ParserState &state, uint64_t &rows);
  bool checkUnits();
  bool checkEnable(const v1::Unit::Enable &enable, uint32_t index);
  bool checkMatch(const v1::Unit &unit);
  bool checkDeparser();
  bool checkSend(const v1::Send &send);
  bool checkFieldNames();

  const v1::Config &config;
  const v1::Chip &chip;
  const v1::ControlPlane &objects;
  const v1::Pipeline &pipeline;
  Gress gress;

  /// What slices may read, beside containers and constants.
  const v1::ParserState *currentState = nullptr;
  const v1::Table::Action *currentAction = nullptr;
};

//===----------------------------------------------------------------------===//
// Operands
//===----------------------------------------------------------------------===//

bool FormChecker::checkContainerSlice(const v1::Slice &slice, const v1::Pipeline &owner) {
  return exists(slice.index(), owner.container_bits_size(), "container") &&
         require(slice.bits() > 0, "a slice has no bits") &&
         require(uint64_t{slice.offset()} + slice.bits() <=
                     std::min(owner.container_bits(slice.index()), 32U),
                 "a slice runs past the end of container " + Twine(slice.index()));
}

bool FormChecker::checkSlice(const v1::Slice &slice) {
  uint64_t end = uint64_t{slice.offset()} + slice.bits();
  if (slice.bits() == 0)
    return fail("a slice has no bits");
  switch (slice.source()) {
  case v1::Slice::CONTAINER:
    return checkContainerSlice(slice, pipeline);
  case v1::Slice::CONSTANT:
    return require(slice.bits() <= 64, "a constant slice has more than 64 bits");
  case v1::Slice::PACKET:
    return require(currentState, "only the parser can read the packet") &&
           require(end <= currentState->needed_bits(),
                   "a slice reads more of the packet than the state waits for");
  case v1::Slice::ACTION_DATA:
  case v1::Slice::ENTRY:
  case v1::Slice::HIT:
    break;
  default:
    return fail("a slice has the unknown source " + Twine(slice.source()));
  }

  if (!currentAction)
    return fail("only a match's words can read its result");
  uint64_t bits = slice.source() == v1::Slice::HIT ? 1 : 32;
  if (slice.source() == v1::Slice::ACTION_DATA) {
    if (!exists(slice.index(), currentAction->parameters_size(), "parameter"))
      return false;
    bits = currentAction->parameters(slice.index()).bits();
  }
  return require(end <= bits, "a slice runs past the end of a match's result");
}

bool FormChecker::checkOperand(const v1::Operand &operand, uint64_t most, const char *what) {
  return all_of(operand.slices(), [&](const v1::Slice &slice) { return checkSlice(slice); }) &&
         require(bitsOf(operand) <= most, what + (" has more than " + Twine(most)) + " bits");
}

bool FormChecker::checkWidth(const v1::Operand &operand, uint64_t bits, const Twine &what) {
  return bitsOf(operand) == bits ||
         fail(what + " has " + Twine(bitsOf(operand)) + " bits, and must have " + Twine(bits));
}

bool FormChecker::checkDestination(const v1::Operand &operand, const v1::Pipeline &owner,
                                   WrittenBits &written) {
  for (const v1::Slice &slice : operand.slices()) {
    if (!require(slice.source() == v1::Slice::CONTAINER, "a destination is not a container") ||
        !checkContainerSlice(slice, owner))
      return false;
    uint32_t &bits = written[slice.index()];
    if (bits & maskOf(slice))
      return fail("bits of container " + Twine(slice.index()) + " are written twice");
    bits |= maskOf(slice);
  }
  return require(bitsOf(operand) <= maxOperandBits,
                 "a destination has more than " + Twine(maxOperandBits) + " bits");
}

bool FormChecker::checkDestination(const v1::Operand &operand, const v1::Pipeline &owner) {
  WrittenBits written;
  return checkDestination(operand, owner, written);
}

bool FormChecker::checkOrigin(const v1::Origin &origin) {
  return origin.line() == 0 || exists(origin.file(), config.source_files_size(), "source file");
}

bool FormChecker::checkCondition(const v1::Condition &condition) {
  for (const v1::Condition::Term &term : condition.terms())
    for (const v1::Condition::Comparison &test : term.comparisons())
      if (!require(isComparison(test.opcode()), "a condition's opcode is not a comparison") ||
          !checkOperand(test.left()) || !checkOperand(test.right()) ||
          !require(bitsOf(test.left()) > 0, "a comparison has no bits") ||
          !checkWidth(test.right(), bitsOf(test.left()), "the right side of a comparison"))
        return false;
  return true;
}

//===----------------------------------------------------------------------===//
// Instructions
//===----------------------------------------------------------------------===//

std::string opcodeName(const v1::Instruction &instruction) {
  return "`" + v1::Opcode_Name(instruction.opcode()) + "`";
}

uint64_t sourceBits(const v1::Instruction &instruction, int index) {
  return index < instruction.sources_size() ? bitsOf(instruction.sources(index)) : 0;
}

bool FormChecker::checkShape(const v1::Instruction &instruction, llvm::ArrayRef<uint64_t> sources,
                             std::optional<uint64_t> result) {
  if (static_cast<size_t>(instruction.sources_size()) != sources.size())
    return fail(opcodeName(instruction) + " has " + Twine(instruction.sources_size()) +
                " sources, and takes " + Twine(sources.size()));
  for (auto [index, bits] : llvm::enumerate(sources))
    if (sourceBits(instruction, index) != bits)
      return checkWidth(instruction.sources(index), bits,
                        "source " + Twine(index) + " of " + opcodeName(instruction));
  uint64_t destinationBits = bitsOf(instruction.destination());
  if (destinationBits == 0 || destinationBits == result)
    return true;
  if (!result)
    return fail(opcodeName(instruction) + " has a destination, and no result");
  return checkWidth(instruction.destination(), *result,
                    "the destination of " + opcodeName(instruction));
}

bool FormChecker::checkAluShape(const v1::Instruction &instruction) {
  v1::Opcode opcode = instruction.opcode();
  uint64_t bits = sourceBits(instruction, opcode == v1::SELECT ? 1 : 0);
  if (bits == 0)
    return fail(opcodeName(instruction) + " has no bits to work on");
  switch (opcode) {
  case v1::MOVE:
    return checkShape(instruction, {bits}, bits);
  case v1::SELECT:
    return checkShape(instruction, {1, bits, bits}, bits);
  case v1::SHIFT_LEFT:
  case v1::SHIFT_RIGHT:
  case v1::SHIFT_RIGHT_SIGNED:
    return checkShape(instruction, {bits, sourceBits(instruction, 1)}, bits);
  case v1::SIGN_EXTEND:
    return checkShape(instruction, {bits}, std::max(bits + 1, bitsOf(instruction.destination())));
  default:
    return checkShape(instruction, {bits, bits}, isComparison(opcode) ? 1 : bits);
  }
}

/// Whether the index can only name a cell of the bank.
bool staysInBank(const v1::Operand &index, const v1::Bank &bank) {
  uint64_t low = bitsOf(index), fixed = 0;
  for (const v1::Slice &slice : index.slices()) {
    low -= slice.bits();
    if (slice.source() == v1::Slice::CONSTANT)
      fixed |= (slice.constant() & llvm::maskTrailingOnes<uint64_t>(slice.bits())) << low;
    else if (low + slice.bits() > bank.index_bits())
      return false;
  }
  return bank.index_bits() < 32 && fixed >> bank.index_bits() == bank.number();
}

bool FormChecker::checkIndexed(const v1::Instruction &instruction, uint64_t objectCount,
                               const char *what) {
  return exists(instruction.object(), objectCount, what) &&
         require(sourceBits(instruction, 0) <= 64, "an index has more than 64 bits") &&
         require(!instruction.has_bank() ||
                     (!instruction.sources().empty() &&
                      staysInBank(instruction.sources(0), instruction.bank())),
                 "an index can leave its bank");
}

bool FormChecker::checkHash(const v1::Instruction &instruction) {
  const v1::Hash &hash = instruction.hash();
  for (const v1::Hash::VariableSource &variable : hash.variable_sources())
    if (!exists(variable.source(), instruction.sources_size(), "hash source") ||
        !checkOperand(variable.bits(), 64, "a length"))
      return false;
  return require(v1::HashAlgorithm_IsValid(hash.algorithm()), "a hash's algorithm is unknown") &&
         checkOperand(hash.modulus(), 64, "a modulus");
}

bool FormChecker::checkAtom(const v1::Atom &atom, uint32_t cellBits) {
  auto haveOneWidth = [&](std::initializer_list<const v1::Atom::Sum *> sums, uint64_t bits) {
    auto join = [&](bool isPresent, uint64_t partBits) {
      bits = isPresent && bits == 0 ? partBits : bits;
      return !isPresent || (partBits > 0 && partBits == bits);
    };
    return require(all_of(sums,
                          [&](const v1::Atom::Sum *sum) {
                            return join(sum->state(), cellBits) &&
                                   join(sum->has_add(), bitsOf(sum->add())) &&
                                   join(sum->has_subtract(), bitsOf(sum->subtract()));
                          }),
                   "the operands of an atom's sum differ in width");
  };

  const v1::Chip::Atoms &limits = chip.stage().atoms();
  if (!fits(atom.predicates_size(), limits.predicates(), "predicates in an atom") ||
      !fits(atom.arms_size(), limits.arms(), "arms in an atom"))
    return false;
  for (const v1::Atom::Predicate &predicate : atom.predicates())
    if (!require(isComparison(predicate.comparison()), "a predicate is not a comparison") ||
        !haveOneWidth({&predicate.left(), &predicate.right()}, 0))
      return false;
  return all_of(atom.arms(), [&](const v1::Atom::Arm &arm) {
    return require(arm.mask() >> atom.predicates_size() == 0,
                   "an arm tests a predicate that does not exist") &&
           haveOneWidth({&arm.result()}, cellBits);
  });
}

bool FormChecker::checkUnitShape(const v1::Instruction &instruction) {
  uint64_t first = sourceBits(instruction, 0);
  if (stateKindOf(instruction) == v1::StateMemory::REGISTER) {
    if (!checkIndexed(instruction, objects.registers_size(), "register"))
      return false;
    uint32_t bits = objects.registers(instruction.object()).bits();
    if (instruction.opcode() == v1::REGISTER_WRITE)
      return checkShape(instruction, {first, bits}, std::nullopt);
    return checkShape(instruction, {first}, bits) && checkAtom(instruction.atom(), bits);
  }

  switch (instruction.opcode()) {
  case v1::HASH:
    return checkHash(instruction);
  case v1::RANDOM:
    return require(first > 0, "`RANDOM` has no bits to work on") &&
           checkShape(instruction, {first, first}, first);
  case v1::COUNT:
    return checkIndexed(instruction, objects.counters_size(), "counter") &&
           checkShape(instruction, {first}, std::nullopt);
  case v1::METER:
    return checkIndexed(instruction, objects.meters_size(), "meter") &&
           checkShape(instruction, {first, 2}, 2);
  case v1::DIGEST: {
    if (!exists(instruction.object(), objects.digests_size(), "digest"))
      return false;
    llvm::SmallVector<uint64_t> widths;
    for (const v1::NamedBits &field : objects.digests(instruction.object()).fields())
      widths.push_back(field.bits());
    return checkShape(instruction, widths, std::nullopt);
  }
  case v1::LOG:
    return checkOrigin(instruction.probe().origin()) &&
           require(bitsOf(instruction.destination()) == 0,
                   "`LOG` has a destination, and no result");
  default:
    return require(currentState, "only the parser can extract") &&
           require(first <= 64, "a length has more than 64 bits") &&
           checkShape(instruction, {first}, bitsOf(instruction.destination()));
  }
}

/// All but the destination's slices.
bool FormChecker::checkInstruction(const v1::Instruction &instruction) {
  v1::Opcode opcode = instruction.opcode();
  if (!v1::Opcode_IsValid(opcode))
    return fail("opcode " + Twine(opcode) + " is unknown");
  if (!all_of(operandsRead(instruction),
              [&](const v1::Operand *operand) { return checkOperand(*operand); }))
    return false;
  if (instruction.has_guard()) {
    if (opcode < v1::RANDOM || opcode > v1::LOG)
      return fail(opcodeName(instruction) + " cannot have a guard");
    if (!checkWidth(instruction.guard(), 1, "a guard"))
      return false;
  }
  return runsOnAlu(opcode) ? checkAluShape(instruction) : checkUnitShape(instruction);
}

bool FormChecker::checkWord(const v1::Word &word, const InstructionSet &available) {
  WrittenBits written;
  for (const v1::Instruction &instruction : word.instructions()) {
    if (!checkDestination(instruction.destination(), pipeline, written) ||
        !checkInstruction(instruction))
      return false;
    uint64_t widest = bitsOf(instruction.destination());
    for (const v1::Operand &source : instruction.sources())
      widest = std::max(widest, bitsOf(source));
    if (instruction.opcode() == v1::REGISTER_UPDATE)
      widest = std::max<uint64_t>(widest, objects.registers(instruction.object()).bits());
    if (!supports(available, instruction.opcode(), widest))
      return fail("the chip's " + Twine(currentState ? "parser has" : "stages have") + " no " +
                  opcodeName(instruction) + " of " + Twine(widest) + " bits");
    if (instruction.hash().with_payload() && !currentState && !chip.stage().hashes_payload())
      return fail("the chip's stages cannot hash the payload");
  }
  return true;
}

//===----------------------------------------------------------------------===//
// Containers and the parser
//===----------------------------------------------------------------------===//

bool FormChecker::checkContainers() {
  enter("PHV");
  std::map<uint32_t, uint64_t> used;
  for (uint32_t bits : pipeline.container_bits())
    ++used[bits];
  return all_of(used, [&](const auto &entry) {
    auto found = llvm::find_if(chip.containers(), [&](const v1::Chip::Containers &containers) {
      return containers.bits() == entry.first;
    });
    return fits(entry.second, found == chip.containers().end() ? 0 : found->count(),
                "containers of " + Twine(entry.first) + " bits");
  });
}

bool FormChecker::checkInputs() {
  enter("inputs");
  return all_of(pipeline.inputs(), [&](const v1::Input &input) {
    return require(v1::Input::Kind_IsValid(input.kind()), "an input's kind is unknown") &&
           checkDestination(input.destination(), pipeline);
  });
}

bool FormChecker::checkState(const v1::ParserState &state, uint64_t &rows) {
  auto arithmetic = llvm::count_if(state.word().instructions(), [](const v1::Instruction &each) {
    return each.opcode() != v1::MOVE && each.opcode() != v1::EXTRACT;
  });
  uint64_t keyBits = bitsOf(state.key());
  if (!checkOrigin(state.origin()) || !checkOperand(state.advance_extra(), 32, "a length") ||
      !checkWord(state.word(), chip.parser().instructions()) ||
      !fits(arithmetic, chip.parser().arithmetic_units(), "arithmetic units") ||
      !checkOperand(state.key()) || !fits(keyBits, chip.parser().key_bits(), "key bits"))
    return false;

  uint64_t ownRows = 0;
  for (const v1::ParserState::Row &row : state.rows()) {
    if (row.has_next() && !exists(row.next(), pipeline.states_size(), "state"))
      return false;
    if (row.has_value_set()) {
      if (!exists(row.value_set(), objects.value_sets_size(), "value set") ||
          !checkWidth(state.key(), objects.value_sets(row.value_set()).bits(), "the key"))
        return false;
      ownRows += objects.value_sets(row.value_set()).size();
      continue;
    }
    size_t keyBytes = (keyBits + 7) / 8;
    if (row.value().size() != keyBytes || row.mask().size() != keyBytes)
      return fail("a row is not as wide as the key");
    ++ownRows;
  }
  rows += std::max<uint64_t>(ownRows, 1);
  return true;
}

bool FormChecker::checkParsers() {
  for (auto [index, parser] : llvm::enumerate(pipeline.parsers())) {
    enter("parser " + nameOrIndex(parser.name(), index));
    if (!exists(parser.start(), pipeline.states_size(), "state") ||
        (parser.has_on_short() && !exists(parser.on_short(), pipeline.states_size(), "state")))
      return false;
  }
  uint64_t rows = 0;
  for (auto [index, state] : llvm::enumerate(pipeline.states())) {
    enter("parser state " + nameOrIndex(state.name(), index));
    currentState = &state;
    if (!checkState(state, rows))
      return false;
  }
  currentState = nullptr;
  enter("parser");
  return fits(rows, chip.parser().tcam_rows(), "TCAM rows");
}

//===----------------------------------------------------------------------===//
// Units
//===----------------------------------------------------------------------===//

bool FormChecker::checkEnable(const v1::Unit::Enable &enable, uint32_t index) {
  if (enable.unit() >= index)
    return fail("it is enabled by unit " + Twine(enable.unit()) + ", which is not before it");
  const v1::Unit &source = pipeline.units(enable.unit());
  if (source.stage() > pipeline.units(index).stage())
    return fail("it is enabled by unit " + nameOrIndex(source.name(), enable.unit()) +
                ", which is in a later stage");
  return all_of(enable.outcomes(),
                [&](uint32_t outcome) { return exists(outcome, outcomeCount(source), "outcome"); });
}

bool FormChecker::checkMatch(const v1::Unit &unit) {
  const v1::Match &match = unit.match();
  if (!exists(match.table(), objects.tables_size(), "table"))
    return false;
  const v1::Table &table = objects.tables(match.table());
  if (!require(match.keys_size() == table.keys_size(), "it does not have its table's keys") ||
      !require(match.words_size() == table.actions_size(), "it lacks a word for each action"))
    return false;
  for (auto [operand, key] : llvm::zip_equal(match.keys(), table.keys()))
    if (!checkOperand(operand) || !checkWidth(operand, key.bits(), "key `" + key.name() + "`"))
      return false;
  for (auto [word, action] : llvm::zip_equal(match.words(), table.actions())) {
    currentAction = &action;
    if (!checkWord(word, chip.stage().instructions()))
      return false;
  }
  currentAction = nullptr;
  return all_of(match.parts(), [&](const v1::TablePart &part) {
    return require(v1::TablePart::Memory_IsValid(part.memory()), "a part's memory is unknown") &&
           require(part.stage() <= unit.stage(), "a part is in a later stage than its unit");
  });
}

bool FormChecker::checkUnits() {
  for (auto [index, unit] : llvm::enumerate(pipeline.units())) {
    enter("unit " + nameOrIndex(unit.name(), index));
    if (!checkOrigin(unit.origin()) || !exists(unit.stage(), chip.stages(), "stage"))
      return false;
    for (const v1::Unit::Enable &enable : unit.enables())
      if (!checkEnable(enable, index))
        return false;
    bool isSound = unit.has_gateway() ? checkCondition(unit.gateway())
                   : unit.has_match() ? checkMatch(unit)
                   : unit.has_step()  ? checkWord(unit.step(), chip.stage().instructions())
                                      : fail("it is no gateway, match or step");
    if (!isSound)
      return false;
  }
  return true;
}

//===----------------------------------------------------------------------===//
// The deparser
//===----------------------------------------------------------------------===//

bool FormChecker::checkSend(const v1::Send &send) {
  if (!v1::Send::Content_IsValid(send.content()) || !v1::Send::Next_IsValid(send.next()) ||
      !v1::Send::Destination_IsValid(send.destination()))
    return fail("its content, next pipeline or destination is unknown");
  bool isBitmap = send.destination() == v1::Send::BITMAP;
  if (!checkOrigin(send.origin()) || !checkCondition(send.condition()) ||
      !checkOperand(send.target(), isBitmap ? maxOperandBits : 32, "the target") ||
      !checkOperand(send.truncate(), 64, "a length") ||
      !checkOperand(send.queue(), 32, "the queue") ||
      !require(send.next() == v1::Send::EGRESS || send.destination() <= v1::Send::PORT,
               "only a send to egress can be replicated"))
    return false;
  if (send.next() == v1::Send::WIRE)
    return require(!send.has_parser() && send.carries().empty(),
                   "a send to the wire can have no parser and carry nothing");

  const v1::Pipeline &next = send.next() == v1::Send::INGRESS ? config.ingress() : config.egress();
  return (!send.has_parser() || exists(send.parser(), next.parsers_size(), "parser")) &&
         all_of(send.carries(), [&](const v1::Send::Carry &carry) {
           return checkDestination(carry.destination(), next) && checkOperand(carry.source()) &&
                  checkWidth(carry.source(), bitsOf(carry.destination()), "a carried value") &&
                  checkOperand(carry.guard()) &&
                  (!carry.has_guard() || checkWidth(carry.guard(), 1, "a guard"));
         });
}

bool FormChecker::checkDeparser() {
  const v1::Deparser &deparser = pipeline.deparser();
  enter("deparser");
  if (!fits(deparser.checksums_size(), chip.deparser().checksum_units(), "checksum units"))
    return false;
  for (const v1::Deparser::Checksum &checksum : deparser.checksums())
    if (!checkCondition(checksum.condition()) ||
        !require(checksum.instruction().opcode() == v1::HASH, "a checksum is not a `HASH`") ||
        !checkDestination(checksum.instruction().destination(), pipeline) ||
        !checkInstruction(checksum.instruction()))
      return false;

  uint64_t emitted = 0;
  for (const v1::Deparser::Emit &emit : deparser.emits()) {
    if (!checkCondition(emit.condition()) || !checkOperand(emit.data()) ||
        !checkOperand(emit.bits(), 64, "a length"))
      return false;
    emitted += bitsOf(emit.data());
  }
  if (emitted > maxEmittedBits)
    return fail("it can emit more than " + Twine(maxEmittedBits) + " bits");

  for (auto [index, send] : llvm::enumerate(deparser.sends())) {
    enter("send " + Twine(index));
    if (!checkSend(send))
      return false;
  }
  return true;
}

bool FormChecker::checkFieldNames() {
  enter("field names");
  return all_of(pipeline.field_names(), [&](const v1::FieldName &field) {
    return checkOperand(field.location()) &&
           (!field.has_valid_container() ||
            exists(field.valid_container(), pipeline.container_bits_size(), "container"));
  });
}

} // namespace

llvm::Error checkForm(const v1::Config &config, Gress gress) {
  FormChecker checker(config, gress);
  checker.checkPipeline();
  return checker.takeError();
}

} // namespace braid::sim
