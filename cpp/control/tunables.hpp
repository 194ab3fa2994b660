#pragma once

#include <array>

// The numbers that steer the default search. None depends on a case; search/effort.hpp scales the
// work with its size. Those of one algorithm alone stand at the top of its file. A "regret" is the
// profit that a move loses at the relaxation's prices.
namespace uc::tunables {

// Time.
inline constexpr double kBoundShare = 0.3;    // of a time limit, at most, for the bound
inline constexpr double kRegretsShare = 0.5;  // past this share, regrets are only estimated

// The first schedule.
inline constexpr double kFirstMargin = 0.02;  // of the load: capacity committed to spare
inline constexpr double kIdleShare = 0.02;    // what a period not needed weighs against one needed
inline constexpr int kFirstAttempts = 6;
inline constexpr int kLongHorizon = 64;  // periods: past this, it is made even with no time limit

// Seeding.
inline constexpr int kScouts = 2;  // members rounded for cost rather than for variety
inline constexpr double kCautiousRandomness = 0.5;  // the weight of chance in their rounding
inline constexpr double kLeastLogRandomness = 4;    // and in the others'
inline constexpr double kMostLogRandomness = 7.5;
inline constexpr double kUnusedPlanWeight =
    0.2;                                       // a randomness rounding also draws plans not in use
inline constexpr double kLineErrorWeight = 2;  // of a MW on a full line, against one of supply
inline constexpr double kSizeJitter = 0.3;     // in the order of rounding

// Which moves are looked at.
inline constexpr double kChoicesPerPeriod = 16;
inline constexpr double kChoicesPerGroup = 0.1;  // and period, on top
inline constexpr double kRegretShare = 0.18;     // of a day's gap: what one move may lose
inline constexpr double kBoldRegret = 4;         // times the usual; squared for the boldest
inline constexpr double kBoldestChance = 0.2;
inline constexpr double kLeastRegretScale = 0.2;  // a unit's size, over the typical one
inline constexpr double kMostRegretScale = 10;
inline constexpr double kLeastUsualRegret = 2e-4;  // of a typical unit's cost in a period
inline constexpr double kMostUsualRegret = 2;
inline constexpr int kMovesPerSlot = 4;
inline constexpr double kTransitionSlack = 3;  // on a move's regret, before its ramps are counted

// Mutation and crossover.
inline constexpr double kCrossoverRate = 0.3;
inline constexpr double kDifferenceRate = 0.5;  // of crossovers: with the difference of two others
inline constexpr double kCrossoverAlone = 0.85;
inline constexpr double kExchangeRate = 0.15;
inline constexpr double kBoldKickRate = 0.1;
inline constexpr double kIdleUnitRate = 0.2;  // of bold kicks: to a unit with no usual move
inline constexpr double kRepeatRate = 0.1;
inline constexpr double kImitationRate = 0.25;
inline constexpr double kWholeFrameRate = 0.3;  // of exchanges; twice that for bold ones
inline constexpr double kLikeSize = 0.3;        // the share by which an imitator's size may differ
inline constexpr double kRoughlyAlike = 0.35;   // and a bold exchange's partner's
inline constexpr int kLongestWindow = 20;       // periods
inline constexpr int kPartnersDrawn = 12;
inline constexpr int kAttempts = 20;  // at drawing a possible move

// Penalties and descent.
inline constexpr double kLeastCapacityPrice = 0.025;  // as a share of the energy price
inline constexpr double kLeastEnergyPrice =
    0.1;  // which counts as at least this share of the typical one
inline constexpr double kLeastViolation = 0.03;  // of a typical unit, added to any violation
inline constexpr double kLeastSoftness = 1.4;    // times the capacity price, for a proposal
inline constexpr double kSoftnessLogRange = 1.2;
inline constexpr double kLeastSeedSoftness = 0.7;
inline constexpr double kMostSeedSoftness = 1.5;
inline constexpr double kRepairSoftness = 4;
inline constexpr double kLastResortSoftness = 10;  // times the seed's own
inline constexpr double kPenaltyGrowth =
    1.5;  // past the penalty at which a mending move breaks even
inline constexpr double kGentleGrowth = 3;
inline constexpr int kGentleRounds = 6;
inline constexpr int kMostSweeps = 100;
inline constexpr double kNearMiss = 0.6;  // regrets: a proposal this close is worth pair moves
inline constexpr double kHopeless = 2;    // regrets: a proposal this much dearer is given up

// Long horizons.
inline constexpr int kFrameLength = 36;
inline constexpr int kFrameCuts = 3;  // few, so that the move cache meets the same frames again
inline constexpr int kFrameOverlap = 12;

// Confirming moves by the exact dispatch.
inline constexpr double kLeastGain = 4e-6;  // of a day's cost: less is not worth a dispatch
inline constexpr double kConfinedRate = 0.25;
inline constexpr int kRefutationsToConfine = 2;

inline constexpr int kMostRepairs = 8;
inline constexpr int kMostReliefs = 3;
inline constexpr double kFairReserveMarkup = 1.2;  // over the relaxation's price
inline constexpr double kLeastFairPrice = 0.1;     // of the typical one, on top
inline constexpr double kLeastLowering = 1e-3;     // MW

// Cuts, for cases with side rows. Rungs are shares of the energy price.
inline constexpr std::array kRungs{-1.5, -0.6, -0.25, -0.1, -0.03, 0.03, 0.1, 0.25, 0.6, 1.5, 4.0};
inline constexpr double kNearRung = 0.15;
inline constexpr int kRuleCuts = 24;          // a period
inline constexpr int kLineCuts = 40;          // a period
inline constexpr int kLearnedCuts = 12;       // a period
inline constexpr double kLeastLesson = 2e-3;  // of a typical unit's cost: what a new cut must add
inline constexpr double kCutoffSlack =
    1e-4;  // of a day's cost: a dispatch runs on, for better cuts
inline constexpr int kSideRefutationsToConfine = 6;
inline constexpr int kMostSideReliefs = 8;
inline constexpr int kFailedSideReliefs = 2;
inline constexpr int kDemandingReliefs = 2;
inline constexpr int kMendingMoves = 8;
inline constexpr double kMendingRate = 0.1;  // of a feasible trial's moves

// The view of stores and budgets that each frame draws.
inline constexpr double kLeastStoreStiffness = 0.1;
inline constexpr double kStoreStiffnessLogRange = 3.5;
inline constexpr double kFullReachRate = 0.3;  // a store may move over all its range
inline constexpr double kMostPartialReach = 0.5;
inline constexpr double kMendingReach = 0.1;  // times the usual, while infeasible
inline constexpr double kStrictRate = 0.8;
inline constexpr double kOwnPricesRate = 0.6;     // else the relaxation's
inline constexpr double kBrokenRowPrice = 0.05;   // of the penalty: a dearer row is being broken
inline constexpr double kLeastLogSurcharge = -3;  // what such a row is then priced at
inline constexpr double kMostLogSurcharge = 1;

// Acceleration and stopping.
inline constexpr int kAccelerationTasks = 4;
inline constexpr int kGrafts = 4;
inline constexpr int kLongestWait =
    3;  // generations, for an operator that has gained nothing lately
inline constexpr int kStallWhileInfeasible = 30;
inline constexpr int kStallsInATrickle = 4;  // small savings keep it going for this many stalls
// A saving ends a stall only if it is both this share of the cost, and this share of the gap for
// each day of the horizon, up to a week.
inline constexpr double kShareOfCost = 4e-6;
inline constexpr double kShareOfGap = 0.003;
inline constexpr int kGenerationsWhenRefuted = 3;
// The gaps above which a stalled search works on, and ever harder. None counts as wide unless it is
// also some times the caller's target.
inline constexpr double kNarrowGap = 5e-4;
inline constexpr double kDoubtfulGap = 4.8e-3;
inline constexpr double kWideGap = 0.02;
inline constexpr double kTargetsInAWideGap = 2;
inline constexpr int kStallInDoubt = 20;
inline constexpr int kGenerationsPerRestart = 7;  // without progress, on a small coupled case

// Scenarios: how many a search holds at once.
inline constexpr double kPanelCells = 250'000;  // units × periods × scenarios
inline constexpr double kFewestSeats = 16;
inline constexpr double kMostSeats = 200;

// Proofs. A cell is one unit in one period, and work is counted in steps of about 20 ns.
inline constexpr double kClosedGap = 1e-9;     // closer than this, nothing is left to look for
inline constexpr int kTinyChoices = 36;        // free cells: so few are always searched to the end
inline constexpr int kStallBeforeProving = 3;  // generations, within a budget
inline constexpr int kMostUnitsProved = 24;    // past this, no proof is waited for
inline constexpr double kMostBeamCells = 40'000;
inline constexpr double kGapForBeam = 3;  // typical units' hours, over the number of units
inline constexpr int kBeamGrowth = 6;
inline constexpr int kFirstBeam = 40;  // states a period
inline constexpr int kLastBeam = 300;  // once the population has stalled, whatever it promises
inline constexpr double kPromisingShare =
    0.3;  // of the gap, closed by a beam that is worth widening
inline constexpr double kWidestBeam = 3000;
inline constexpr double kWidestBeamAsked = 400'000;
inline constexpr double kEarlyTreeCells = 100;  // so few that the tree goes before the population
inline constexpr double kSmallTreeCells = 300;  // a tree is tried however many are free
inline constexpr double kMostTreeCells = 1000;
inline constexpr double kMostFreeCells = 220;
inline constexpr double kEasyFreeCells = 150;
inline constexpr double kRestartShare = 0.6;  // of the gap: below it, periods are fixed anew
inline constexpr double kTreeWork = 3e7;
inline constexpr double kTreeWorkPerTurn = 3e6;
inline constexpr double kTurnsWhenStuck = 4;  // times as long, while no schedule is legal
inline constexpr double kMostTreeCellsAsked = 2500;
inline constexpr double kWorkWhenStuck = 5e8;
inline constexpr double kWorkWhenAsked = 6e9;
inline constexpr double kWorkWhenInDoubt = 1e8;

inline constexpr double kWorkPerStall = 0.25;  // more, for each generation without progress

}  // namespace uc::tunables
