using Qpt.Diagnostics;
using Qpt.Estimators;
using Qpt.Estimators.Draws;
using Qpt.Results;
using Qpt.Results.Tuning;

namespace Qpt;

/// <content>What a result says against a target. The target plays no part in the fit.</content>
public sealed partial class Reconstruction
{
    /// <summary>The figures of the file that this was loaded from.</summary>
    internal SavedFigures? Saved { get; init; }

    private bool FixesFidelity => Diagnoses.All(diagnosis => diagnosis.Code != Codes.Unidentifiable);

    /// <summary>Where the settings do not fix the fidelity, its interval would be the prior's.</summary>
    private ChannelPosterior? FidelityDraws => FixesFidelity ? Fit.Posterior : null;

    /// <summary>A 95% interval for the process fidelity to any target; null without <see cref="Draws"/>.</summary>
    public (double Low, double High)? FidelityInterval(Channel target)
    {
        Channel.ProcessFidelity(target);
        return Interval(target.Factor);
    }

    /// <summary>A 95% interval for the fidelity to any state; null without <see cref="Draws"/>.</summary>
    public (double Low, double High)? FidelityInterval(QuantumState target)
    {
        State.Fidelity(target);
        return Interval(target.Factor);
    }

    /// <summary>
    /// The coherent and incoherent parts of the infidelity, and the terms of the error generator with their intervals.
    /// </summary>
    /// <exception cref="InvalidInputException">The target is not unitary.</exception>
    public ErrorBudget ErrorBudget(Channel target) => Budget(target, VirtualZ(target));

    /// <summary>The Z rotations that bring the gate nearest to the target, and the fidelity with them.</summary>
    /// <exception cref="InvalidInputException">The target is not unitary.</exception>
    public VirtualZ VirtualZ(Channel target)
    {
        var phases = SavedFor(target)?.VirtualZ
            ?? PhaseAnalysis.Of(Channel, Channel.RequireUnitary(target), Fit.Posterior);
        return FixesFidelity ? phases : new VirtualZ(phases.Angles, phases.Fidelity, interval: null);
    }

    /// <summary>
    /// The process fidelity with lost probability counted as error; null unless the fit is lossy, or loss was
    /// diagnosed.
    /// </summary>
    public double? FidelityWithLoss(Channel target) => WithLoss(Channel.ProcessFidelity(target), target.Factor);

    /// <summary>The <see cref="Diagnoses"/>, after any that only a target can show, such as reversed qubits.</summary>
    public IReadOnlyList<Diagnosis> Diagnose(Channel target)
    {
        Channel.ProcessFidelity(target);
        return Diagnose(target.Factor, target.Warnings);
    }

    /// <inheritdoc cref="Diagnose(Channel)"/>
    public IReadOnlyList<Diagnosis> Diagnose(QuantumState target)
    {
        State.Fidelity(target);
        return Diagnose(target.Factor, target.Warnings);
    }

    /// <summary>All the figures against a gate of this name.</summary>
    public Score ScoreAgainst(Channel target, string name = "the target") =>
        ScoreAgainst(name, Channel.ProcessFidelity(target), target.Factor, target, target.Warnings);

    /// <summary>All the figures against a state of this name.</summary>
    public Score ScoreAgainstState(QuantumState target, string name = "the target") =>
        ScoreAgainst(name, State.Fidelity(target), target.Factor, gate: null, target.Warnings);

    internal (double Low, double High)? Interval(ChoiFactor target)
    {
        double fidelity = (IsState ? 1 : 1 - Channel.Leakage) * Factor.Fidelity(target);
        return FidelityDraws?.SpreadOf(target, fidelity).Interval ?? SavedFor(target, fidelity)?.Interval;
    }

    private Score ScoreAgainst(
        string name,
        double fidelity,
        ChoiFactor target,
        Channel? gate,
        IReadOnlyList<string> notes
    )
    {
        var saved = SavedFor(target, fidelity);
        var spread = FidelityDraws?.SpreadOf(target, fidelity);
        double? withLoss = WithLoss(fidelity, target);
        var lossy = Lossy?.Posterior?.SpreadOf(target, withLoss.GetValueOrDefault(), countsLoss: true);
        var phases = gate is { IsUnitary: true } ? VirtualZ(gate) : null;
        return new Score(name, target, fidelity)
        {
            Channel = gate is null ? null : Channel,
            TargetChannel = gate,
            Spread = spread ?? lossy,
            Interval = spread?.Interval ?? saved?.Interval,
            WithLoss = withLoss,
            IntervalWithLoss = lossy?.Interval ?? saved?.IntervalWithLoss,
            VirtualZ = phases,
            Budget = gate is null || phases is null ? null : Budget(gate, phases),
            FSim = FSim,
            Leakage = Leakage,
            Posterior = Fit.Posterior,
            Apparatus = Apparatus,
            Diagnoses = Diagnose(target, notes),
        };
    }

    private ErrorBudget Budget(Channel target, VirtualZ phases) =>
        SavedFor(target)?.Budget ?? ErrorAnalysis.Of(Channel, target, phases, Fit.Posterior, Apparatus);

    private Diagnosis[] Diagnose(ChoiFactor target, IReadOnlyList<string> notes)
    {
        Diagnosis[] all =
        [
            .. QubitOrder.Check(Factor, target),
            .. AssumedInputs.Of(Fit, Factor.Fidelity(target)),
            .. Diagnoses.Where(diagnosis => diagnosis.Code != Codes.QubitOrder),
            .. notes.Select(note => new Diagnosis(Codes.LeftOut, note)),
        ];

        // A loaded result has those of its own target already.
        return [.. all.DistinctBy(diagnosis => diagnosis.Message)];
    }

    private double? WithLoss(double fidelity, ChoiFactor target) =>
        (Lossy?.SuccessProbability * Lossy?.Factor.Fidelity(target)) ?? SavedFor(target, fidelity)?.WithLoss;

    private SavedFigures? SavedFor(Channel target)
    {
        double fidelity = Channel.ProcessFidelity(target);
        return SavedFor(target.Factor, fidelity);
    }

    private SavedFigures? SavedFor(ChoiFactor target, double fidelity) =>
        Saved is { } saved && saved.AreFor(target, fidelity) ? saved : null;
}
