using Qpt.Results.Tuning;

namespace Qpt;

/// <summary>
/// Results of separate runs against each other, in their order: what changed from the first to the last.
/// </summary>
public sealed partial class Comparison
{
    private const int Leading = 6;

    private readonly TermChange[] terms;

    private Comparison(string[] names, Score[] scores, bool hasTarget)
    {
        (Names, Scores, HasTarget) = (names, scores, hasTarget);
        terms = scores[0].Budget is null ? [] : Changes.OfTerms(scores);
    }

    /// <summary>What each result is called.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>Each result against the target, or else against the first one's nearest unitary.</summary>
    public IReadOnlyList<Score> Scores { get; }

    /// <summary>Whether there is a target.</summary>
    public bool HasTarget { get; }

    /// <summary>The last fidelity less the first; null without a target.</summary>
    public Estimate? FidelityChange => HasTarget ? Changes.Between(Scores[0].Quoted, Scores[^1].Quoted) : null;

    /// <summary>The same, with each gate after its own virtual Z rotations.</summary>
    public Estimate? ChangeAfterVirtualZ =>
        (HasTarget, Scores[0].VirtualZ, Scores[^1].VirtualZ) is (true, { } first, { } last)
            ? Changes.Between(new(first.Fidelity, first.Interval), new(last.Fidelity, last.Interval))
            : null;

    /// <summary>The terms that moved by more than noise, the largest change first.</summary>
    public IReadOnlyList<TermChange> ChangedTerms =>
        [.. terms.Where(term => term.HasMoved).OrderByDescending(term => Math.Abs(term.Change.Value))];

    /// <summary>
    /// A few terms to follow: those that moved or stand out, and then those that cost most in any result.
    /// </summary>
    public IReadOnlyList<TermChange> LeadingTerms =>
        [
            .. terms
                .OrderByDescending(term => term.HasMoved || term.Terms.Any(each => each.StandsOut))
                .ThenByDescending(term => term.Terms.Max(each => each.Cost))
                .Take(Leading),
        ];

    /// <summary>Reasons to doubt the comparison, and then each result's own, after its name.</summary>
    public IReadOnlyList<Diagnosis> Diagnoses =>
        [
            .. Doubts().Select(doubt => new Diagnosis(Codes.NotComparable, doubt)),
            .. Scores
                .Zip(Names)
                .SelectMany(pair =>
                    pair.First.Diagnoses.Select(own => new Diagnosis(own.Code, $"{pair.Second}: {own.Message}"))
                ),
        ];

    /// <summary>Compares results of gates, each with its name.</summary>
    /// <exception cref="InvalidInputException">
    /// There are none, or they differ in size, or one is a state.
    /// </exception>
    public static Comparison Of(
        IReadOnlyList<(string Name, Reconstruction Result)> results,
        Channel? target = null,
        string targetName = "the target"
    )
    {
        ArgumentNullException.ThrowIfNull(results);
        static Subject Gate((string Name, Reconstruction Result) named)
        {
            ArgumentNullException.ThrowIfNull(named.Result);
            InvalidInputException.ThrowIf(named.Result.IsState, $"{named.Name} is a state. Give gates only.");
            return new Subject(named.Name, named.Result.Channel, named.Result);
        }

        return Of([.. results.Select(Gate)], target, targetName);
    }

    /// <summary>Compares results of states, each with its name. They have no error terms.</summary>
    /// <exception cref="InvalidInputException">There are none, or they differ in size, or one is a gate.</exception>
    public static Comparison OfStates(
        IReadOnlyList<(string Name, Reconstruction Result)> results,
        QuantumState? target = null,
        string targetName = "the target"
    )
    {
        ArgumentNullException.ThrowIfNull(results);
        InvalidInputException.ThrowIf(
            results.Count == 0 || results.Any(named => named.Result?.IsState != true),
            "Give one or more results of states."
        );
        var (against, name) = target is null ? (results[0].Result.State, results[0].Name) : (target, targetName);
        return new(
            [.. results.Select(named => named.Name)],
            [.. results.Select(named => named.Result.ScoreAgainstState(against, name))],
            target is not null
        );
    }

    /// <inheritdoc/>
    public override string ToString() =>
        $"{Messages.Count(Names.Count, "result")}, "
        + $"{Messages.Count(ChangedTerms.Count, "moved term")}"
        + (FidelityChange is null ? "" : $", fidelity change {FidelityChange}");

    private static Comparison Of(Subject[] subjects, Channel? target, string targetName)
    {
        InvalidInputException.ThrowIf(subjects.Length == 0, "There are no results to compare.");
        var against = target ?? Channel.FromUnitary(subjects[0].Channel.NearestUnitary());
        string name = target is null ? $"the unitary nearest to {subjects[0].Name}" : targetName;
        Score Scored(Subject subject) =>
            InvalidInputException.At(subject.Name, () =>
                subject.Result?.ScoreAgainst(against, name) ?? subject.Channel.ScoreAgainst(against, name)
            );
        return new Comparison(
            [.. subjects.Select(subject => subject.Name)],
            [.. subjects.Select(Scored)],
            target is not null
        );
    }

    private IEnumerable<string> Doubts()
    {
        string Those(Func<Score, bool> test) => string.Join(", ", Names.Where((_, index) => test(Scores[index])));
        if (Those(score => score.Posterior is null) is [_, ..] undrawn)
            yield return $"Without draws, no change can be told from noise. These have none: {undrawn}.";
        bool hasCorrected = Scores.Any(score => score.Apparatus is ApparatusKind.Known or ApparatusKind.Fitted);
        if (hasCorrected && Those(score => score.Apparatus == ApparatusKind.Ideal) is [_, ..] uncorrected)
            yield return "Only some of these fidelities include the errors of the apparatus, so a change need not be "
                + $"the gate's. They are those of {uncorrected}.";
    }

    /// <summary>A channel, and the result that it comes from, if there is one.</summary>
    private sealed record Subject(string Name, Channel Channel, Reconstruction? Result);
}
