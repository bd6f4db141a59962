//===- Lowering.cpp - Run the blocks of a P4 program ----------------------===//

#include "passes/lower-p4/core/Lowering.h"

#include "support/Numbers.h"

#include "llvm/ADT/TypeSwitch.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;

namespace braid::lower_p4 {

/// Inlining and unrolling can make a short program exponentially long.
constexpr size_t maxSteps = 1 << 20;
/// Leaves room within `maxIrNesting`, so that the program can be saved and read again.
constexpr unsigned maxDepth = 16'000;

OwningOpRef<pipe::ProgramOp> Lowering::run(Architecture &target, p4::PackageOp main) {
  architecture = &target;
  auto module = main->getParentOfType<ModuleOp>();
  for (p4::InstanceOp instance : module.getOps<p4::InstanceOp>()) {
    out.setLoc(instance.getLoc());
    StringRef name = instance.getType().getName();
    if (name == "value_set")
      declareValueSet(instance);
    else if (!architecture->declareInstance(instance))
      error() << "the architecture has no extern `" << name << "`";
  }
  // Software sees a table even if no packet can reach it.
  declareTables(module);
  out.setLoc(main.getLoc());
  if (!failed)
    architecture->lowerPackage(main);
  if (!failed && !pendingEmits.empty())
    error(pendingEmits.front().location) << "only a deparser can emit a header";
  return spend(0) ? out.finish() : nullptr;
}

InFlightDiagnostic Lowering::error(Location location) {
  failed = true;
  return emitError(location);
}

void Lowering::warn(const Twine &message) {
  if (warned.insert(out.getLoc()).second)
    emitWarning(out.getLoc(), message);
}

bool Lowering::spend(size_t steps) {
  stepsTaken += steps;
  if (failed)
    return false;
  if (out.depth() > maxDepth)
    error() << "branches nest deeper than the limit of " << maxDepth << " levels; each case of a "
            << "`switch` and each `exit` or `return` nests what follows it";
  else if (stepsTaken + out.size() > maxSteps)
    error() << "with its calls inlined and its loops unrolled, the program passes the limit of "
            << maxSteps << " operations";
  return !failed;
}

Operation *Lowering::lookup(Operation *user, Attribute symbol) {
  auto name = dyn_cast_or_null<FlatSymbolRefAttr>(symbol);
  return name ? p4::lookupSymbol(symbolTables, user, name) : nullptr;
}

Operation *Lowering::findBlock(p4::PackageOp package, unsigned position, unsigned parameters,
                               StringRef kind) {
  ArrayAttr arguments = package.getArguments();
  Operation *block = position < arguments.size() ? lookup(package, arguments[position]) : nullptr;
  if (block && block->getName().getStringRef() == kind &&
      block->getRegion(0).getNumArguments() == parameters)
    return block;
  error(package.getLoc()) << "argument " << position + 1 << " of `" << package.getKind()
                          << "` must be a " << kind.split('.').second << " with " << parameters
                          << " parameters";
  return nullptr;
}

//===----------------------------------------------------------------------===//
// Blocks
//===----------------------------------------------------------------------===//

void Lowering::enterControl(pipe::Side side) {
  currentSide = side;
  out.forgetAll();
  out.moveTo(out.program().getControl(side).getBody());
}

void Lowering::enterDeparser(pipe::Side side) {
  currentSide = side;
  out.forgetAll();
  out.moveTo(out.program().getDeparser(side).getBody());
}

void Lowering::bindArguments(Operation *block, ArrayRef<Place> arguments) {
  out.setLoc(block->getLoc());
  for (auto [parameter, place] : llvm::zip_equal(block->getRegion(0).getArguments(), arguments)) {
    Type type = parameter.getType();
    if (place.type ? place.type != p4::valueType(type) : !isa<p4::ExternType>(type))
      error() << "parameter " << parameter.getArgNumber() + 1
              << " does not have the type that the architecture passes";
    else if (isa<p4::RefType>(type))
      define(parameter, place);
    else
      define(parameter, place.type ? out.load(place) : Datum{type});
  }
  architecture->beginBlock(block);
}

void Lowering::runControl(p4::ControlOp control, ArrayRef<Place> arguments) {
  bindArguments(control, arguments);
  JumpTarget exit{"$exited"};
  Frame outermost;
  llvm::SaveAndRestore withExit(onExit, &exit);
  llvm::SaveAndRestore withFrame(frame, &outermost);
  catchJumps(exit,
             [&] { catchJumps(outermost.onReturn, [&] { lowerBlock(*control.getBody()); }); });
  out.setLoc(control.getLoc());
}

bool Lowering::appliesTable(p4::ControlOp control) {
  llvm::SetVector<Operation *> reached;
  reached.insert(control);
  bool applies = false;
  for (size_t next = 0; next < reached.size(); ++next)
    reached[next]->walk([&](Operation *op) {
      applies |= isa<p4::ApplyOp>(op);
      if (auto call = dyn_cast<p4::CallOp>(op))
        reached.insert(lookup(call, call.getCalleeAttr()));
    });
  return applies;
}

void Lowering::lowerBlock(Block &block) {
  for (Operation &op : block) {
    auto number =
        op.getNumResults() == 1 ? dyn_cast<IntegerType>(op.getResult(0).getType()) : nullptr;
    if (isDead || !spend(1 + (number ? surchargeFor(number.getWidth()) : 0)))
      return;
    out.setLoc(op.getLoc());
    // An action or a table sees its control's values, and edited IR may run it before those.
    if (!llvm::all_of(op.getOperands(), [&](Value value) { return bindings.contains(value); })) {
      error() << "this runs before a value that it uses is defined";
      return;
    }
    lowerOp(&op);
    if (isa<p4::JumpOp>(op))
      return;
  }
}

Datum Lowering::contentOf(Value value) {
  if (!isa<p4::RefType>(value.getType()))
    return datumOf(value);
  Place place = placeOf(value);
  spend(place.choices.size() * out.layouts.slotsOf(place.type).size());
  return out.load(place);
}

void Lowering::lowerOp(Operation *op) {
  TypeSwitch<Operation *>(op)
      .Case<p4::MemberOp, p4::UseOp, p4::ElementOp, p4::SliceOp, p4::AggregateOp, p4::IsValidOp,
            p4::UnaryOp, p4::BinaryOp, p4::CompareOp, p4::SetValidOp, p4::ShiftStackOp, p4::IfOp,
            p4::SwitchOp, p4::ForOp, p4::JumpOp, p4::CallOp, p4::ExternCallOp, p4::ApplyOp,
            p4::CursorOp, p4::ExtractOp, p4::LookaheadOp, p4::AdvanceOp, p4::VerifyOp>(
          [&](auto typed) { lower(typed); })
      .Case([&](p4::ConstOp constant) {
        define(constant, out.constantDatum(constant.getType(), constant.getValue()));
      })
      .Case([&](p4::ReadOp read) { define(read, contentOf(read.getPlace())); })
      .Case([&](p4::CopyInOp copy) {
        Binding both{contentOf(copy.getPlace()), placeOf(copy.getPlace())};
        bindings[copy] = both;
      })
      .Case([&](p4::AssignOp assign) {
        Place place = placeOf(assign.getPlace());
        Datum value = datumOf(assign.getValue());
        if (spend(place.choices.size() * value.leaves.size()))
          out.store(place, value);
      })
      .Case([&](p4::CastOp cast) {
        Value input = cast.getInput();
        define(cast, out.resize(bitsOf(input), scalarWidth(cast.getType()),
                                input.getType().isSignedInteger()));
      })
      .Case([&](p4::VariableOp variable) {
        define(variable, newVariable(variable.getName(), variable.getType().getValue()));
      })
      .Case([&](p4::EmitOp emit) { deferEmit(datumOf(emit.getValue())); })
      // Declarations, and ops that their parents deal with.
      .Case<p4::ActionOp, p4::TableOp, p4::StateOp, p4::KeyOp, p4::TableActionOp, p4::EntryOp,
            p4::YieldOp, p4::TransitionOp, p4::SelectOp>([](auto) {})
      .Default([&](Operation *) { error() << "`" << op->getName() << "` cannot stand in code"; });
}

} // namespace braid::lower_p4
