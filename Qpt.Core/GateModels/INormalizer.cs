namespace Qpt.GateModels;

/// <summary>Makes a factor trace preserving, and carries gradients back through that map.</summary>
internal interface INormalizer
{
    /// <summary>Zero after a normalisation that worked, and NaN if some input was all but annihilated.</summary>
    DeviceVector Fault { get; }

    void Normalize(in DeviceMatrix source, in DeviceMatrix result);

    /// <summary>The gradient in the source of the last normalisation, from the gradient in its result.</summary>
    void PullBack(
        in DeviceMatrix source,
        in DeviceMatrix result,
        in DeviceMatrix gradient,
        in DeviceMatrix destination
    );
}
