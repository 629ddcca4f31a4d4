namespace Qpt.Results.Tuning;

/// <summary>The differences between independent results.</summary>
internal static class Changes
{
    /// <summary>
    /// The second less the first. Each end joins the two reaches that point its way in quadrature, which keeps their
    /// skew: Zou and Donner, Statistics in Medicine 27 (2008).
    /// </summary>
    public static Estimate Between(Estimate first, Estimate second)
    {
        double change = second.Value - first.Value;
        if ((first.Interval, second.Interval) is not ({ } from, { } to))
            return new Estimate(change, null);
        double down = double.Hypot(second.Value - to.Low, from.High - first.Value);
        double up = double.Hypot(to.High - second.Value, first.Value - from.Low);
        return new Estimate(change, (change - down, change + up));
    }

    /// <summary>Every term through these scores, which have one unitary target.</summary>
    /// <remarks>
    /// If any gate has large phases, all are taken after their own virtual Z, or the other terms would seem to move.
    /// The angles then stand in for the Z terms.
    /// </remarks>
    public static TermChange[] OfTerms(IReadOnlyList<Score> scores)
    {
        bool isRotated = scores.Any(score => score.Budget?.IsAfterVirtualZ == true);
        ErrorTerm[][] all = [.. scores.Select(score => ErrorAnalysis.AllTerms(score, isRotated))];
        if (all.Any(terms => terms.Length == 0))
            return [];

        double strictness = ErrorAnalysis.Strictness(all[0].Length);
        TermChange Through(ErrorTerm[] terms, bool isBefore = false)
        {
            var change = Between(new(terms[0].Value, terms[0].Interval), new(terms[^1].Value, terms[^1].Interval));
            double reach = change.Interval is var (low, high)
                ? Math.Max(change.Value - low, high - change.Value)
                : double.PositiveInfinity;
            return new TermChange(terms, change, Math.Abs(change.Value) > strictness * reach)
            {
                IsBeforeGate = isBefore,
            };
        }

        var changes = all[0].Select((_, index) => Through(Array.ConvertAll(all, terms => terms[index])));
        if (!isRotated)
            return [.. changes];

        int qubits = all[0][0].Pauli.Length;
        TermChange[] phases =
        [
            .. Enumerable.Range(0, 2 * qubits).Select(angle => Through(PhaseTerms(scores, angle), angle < qubits)),
        ];
        return [.. phases.UnionBy(changes, change => change.Name)];
    }

    /// <summary>
    /// A correction by θ mends the term h = −θ/2. Each angle is unwrapped to lie near the one before.
    /// </summary>
    private static ErrorTerm[] PhaseTerms(IReadOnlyList<Score> scores, int index)
    {
        Estimate[][] angles = [.. scores.Select(score => score.VirtualZ?.Angles ?? [])];
        int qubits = angles[0].Length / 2;
        string pauli = string.Concat(Enumerable.Range(0, qubits).Select(qubit => qubit == index % qubits ? 'Z' : 'I'));
        double last = 0;
        ErrorTerm Term(Estimate angle)
        {
            last += Math.IEEERemainder(angle.Value - last, Math.Tau);
            double shift = last - angle.Value;
            var interval = angle.Interval is var (low, high)
                ? (-(high + shift) / 2, -(low + shift) / 2)
                : ((double, double)?)null;
            return new ErrorTerm(ErrorKind.Hamiltonian, pauli, -last / 2, interval, standsOut: false);
        }

        return Array.ConvertAll(angles, all => Term(all[index]));
    }
}
