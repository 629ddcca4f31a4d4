namespace Qpt.Cli;

/// <summary>A gate or a state that the user named, or gave as a file. Exactly one of the two is set.</summary>
internal sealed record Target(string Name, Channel? Channel, QuantumState? State)
{
    public int Qubits => Either(channel => channel.Qubits, state => state.Qubits);

    public IReadOnlyList<string> Warnings => Either(channel => channel.Warnings, state => state.Warnings);

    public static Target Find(string text, Scheme scheme)
    {
        if (scheme != Scheme.State)
            return new Target(text, FindChannel(text), null);
        if (IsFile(text, QuantumState.Named))
            return new Target(text, null, QuantumState.Load(text));
        var state = QuantumState.Named(text);
        bool isGate = Knows(Gates.Named, text) && !Knows(Setting.FromLetters, text.Trim());
        return new Target(isGate ? $"{text} applied to {new string('H', state.Qubits)}" : text, null, state);
    }

    /// <summary>A gate, or else the state of a file. What is neither is refused as a gate.</summary>
    public static Target FindEither(string text)
    {
        try
        {
            return Find(text, Scheme.Process);
        }
        catch (InvalidInputException) when (IsFile(text, Gates.Named) && Knows(QuantumState.Load, text))
        {
            return Find(text, Scheme.State);
        }
    }

    public static Channel FindChannel(string text)
    {
        if (IsFile(text, Gates.Named))
            return Channel.Load(text);
        try
        {
            return Gates.Named(text);
        }
        catch (InvalidInputException) when (Knows(QuantumState.Named, text))
        {
            throw new InvalidInputException(
                $"'{text}' is a state, but a gate is needed here. To plan or simulate a state, add --scheme state."
            );
        }
    }

    /// <summary>A name wins over a file that is called the same. Angles in brackets may look like a path.</summary>
    public static bool IsFile(string text, Func<string, object> named) =>
        Path.Exists(text)
            ? !Knows(named, text)
            : text.Split('(')[0].AsSpan().ContainsAny("./\\")
                || Path.GetExtension(text) is ".json" or ".npy" or ".qasm";

    /// <summary>Adds the diamond distance, or warns that it is out of reach or was interrupted.</summary>
    public static Score WithDiamond(Score score, Terminal terminal)
    {
        try
        {
            return score.WithDiamondDistance(terminal.Cancellation);
        }
        catch (Exception error) when (error is InvalidInputException or OperationCanceledException)
        {
            terminal.Warn([error is InvalidInputException ? error.Message : "The diamond distance was interrupted."]);
            return score;
        }
    }

    public T Either<T>(Func<Channel, T> ofChannel, Func<QuantumState, T> ofState) =>
        Channel is not null ? ofChannel(Channel) : ofState(State ?? throw new InvalidOperationException());

    public Score Score(Reconstruction fit) =>
        Either(channel => fit.ScoreAgainst(channel, Name), state => fit.ScoreAgainstState(state, Name));

    private static bool Knows(Func<string, object> named, string text)
    {
        try
        {
            return named(text) is not null;
        }
        catch (InvalidInputException)
        {
            return false;
        }
    }
}
