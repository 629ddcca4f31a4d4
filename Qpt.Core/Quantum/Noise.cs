namespace Qpt;

/// <summary>Error channels, to follow a gate with <see cref="Channel.Then"/>.</summary>
public static class Noise
{
    /// <summary>With the given probability, replaces the state of all the qubits by the maximally mixed one.</summary>
    public static Channel Depolarizing(int qubits, double probability)
    {
        InvalidInputException.ThrowUnlessProbability(probability, "The depolarising probability");
        return new Channel(Gates.Identity(qubits).Factor with { Depolarizing = probability });
    }

    /// <summary>Applies Z to each qubit independently with the given probability.</summary>
    public static Channel Dephasing(int qubits, double probability)
    {
        InvalidInputException.ThrowUnlessProbability(probability, "The dephasing probability");
        return OnEach(
            qubits,
            Math.Sqrt(1 - probability) * HostMatrix.Identity(2),
            Math.Sqrt(probability) * Gates.Square(1, 0, 0, -1)
        );
    }

    /// <summary>Lets each qubit decay from 1 to 0 independently with the given probability.</summary>
    public static Channel AmplitudeDamping(int qubits, double probability)
    {
        InvalidInputException.ThrowUnlessProbability(probability, "The damping probability");
        return OnEach(
            qubits,
            Gates.Square(1, 0, 0, Math.Sqrt(1 - probability)),
            Gates.Square(0, Math.Sqrt(probability), 0, 0)
        );
    }

    /// <summary>Rotates each qubit about the X axis by the given angle, in radians.</summary>
    public static Channel OverRotation(int qubits, double angle) =>
        OnEach(qubits, Gates.Rotation(1, 0, 0, angle).Factor.Kraus());

    private static Channel OnEach(int qubits, params HostMatrix[] kraus)
    {
        Gates.Dimension(qubits);
        return Enumerable
            .Repeat(new Channel(ChoiFactor.FromKraus(kraus).Canonical()), qubits)
            .Aggregate((all, next) => all.Tensor(next));
    }
}
