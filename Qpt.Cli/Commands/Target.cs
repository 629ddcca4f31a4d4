using Qpt.Formats;
using Qpt.Numerics;
using Qpt.Quantum;
using Qpt.Results;
using Qpt.Runtime;

namespace Qpt.Cli;

/// <summary>A gate or a state that the user named, or gave as a file.</summary>
internal sealed record Target(string Name, ChoiFactor Factor, Channel? Channel)
{
    public int Qubits => int.Log2(Factor.Outputs);

    public static Target Find(string text, Scheme scheme)
    {
        if (scheme == Scheme.State)
            return FindState(text);
        var channel = FindChannel(text);
        return new Target(text, channel.Factor, channel);
    }

    public static Channel FindChannel(string text)
    {
        if (Gates.Find(text) is { } gate)
            return gate;
        if (IsPath(text))
            return Channel.Load(text);
        InvalidInputException.ThrowIf(
            States.Find(text) is not null,
            $"'{text}' is a state, but a gate is needed here. For plans and simulations of states, add --scheme state."
        );
        return Gates.Named(text);
    }

    /// <summary>The diamond distance; null, with a warning, if it is out of reach or interrupted.</summary>
    public static (double Lower, double Upper)? Diamond(Channel channel, Channel target, Terminal terminal)
    {
        try
        {
            if (channel.Factor.Order <= Limits.ExportOrder)
                return channel.DiamondDistance(target, terminal.Cancellation);
            terminal.Warn(["The diamond distance takes up to five qubits."]);
        }
        catch (OperationCanceledException)
        {
            terminal.Warn(["The diamond distance was interrupted."]);
        }

        return null;
    }

    public Score Score(Reconstruction fit) =>
        Channel is null ? fit.ScoreAgainst(new QuantumState(Factor), Name) : fit.ScoreAgainst(Channel, Name);

    private static Target FindState(string text)
    {
        bool isNamed = States.Find(text) is not null;
        var gate = isNamed ? null : Gates.Find(text);
        var state = !isNamed && gate is null && IsPath(text) ? QuantumState.Load(text) : QuantumState.Named(text);
        return new Target(
            gate is null ? text : $"{text} applied to {new string('H', gate.Qubits)}",
            state.Factor,
            null
        );
    }

    private static bool IsPath(string text) => Path.Exists(text) || text.AsSpan().ContainsAny("./\\");
}
