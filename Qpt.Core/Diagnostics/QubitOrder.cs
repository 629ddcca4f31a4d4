namespace Qpt.Diagnostics;

/// <summary>Notices a target that fits far better with its qubits reversed.</summary>
internal static class QubitOrder
{
    /// <summary>The reversed order must gain this much fidelity, and at least halve the infidelity.</summary>
    private const double LeastGain = 0.1;

    public static IEnumerable<Diagnosis> Check(ChoiFactor found, ChoiFactor target)
    {
        if (target.Outputs == 2)
            yield break;
        double fidelity = found.Fidelity(target);
        if (fidelity > 1 - LeastGain)
            yield break;

        double all = found.Fidelity(target.Reversed(inputs: true));
        double outputs = target.Inputs == 1 ? 0 : found.Fidelity(target.Reversed(inputs: false));
        double best = Math.Max(all, outputs);
        if (best - fidelity > Math.Max(LeastGain, (1 - fidelity) / 2))
        {
            string where = all >= outputs ? "" : " in the outcomes alone";
            yield return new Diagnosis(
                Codes.QubitOrder,
                Messages.Invariant(
                    $"With the qubits reversed{where}, the fidelity to the target is {best:F3}, not "
                        + $"{fidelity:F3}. The first qubit is the leftmost here, and the rightmost in Qiskit's bit "
                        + $"strings. Reverse the labels or the target."
                )
            );
        }
    }
}
