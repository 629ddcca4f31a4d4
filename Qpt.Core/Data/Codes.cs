namespace Qpt.Data;

/// <summary>The codes of diagnoses. docs/diagnoses.md explains each.</summary>
internal static class Codes
{
    public const string Loss = "loss";
    public const string Leakage = "leakage";
    public const string Readout = "readout";
    public const string MixedGates = "mixedGates";
    public const string ConsecutiveRows = "consecutiveRows";
    public const string StuckQubit = "stuckQubit";
    public const string BadSetting = "badSetting";
    public const string Drift = "drift";
    public const string NotRepeatable = "notRepeatable";
    public const string Scale = "scale";
    public const string QubitOrder = "qubitOrder";
    public const string Unidentifiable = "unidentifiable";
    public const string CalibrationAmbiguous = "calibrationAmbiguous";
    public const string CalibrationOutliers = "calibrationOutliers";
    public const string TooFewSettings = "tooFewSettings";
    public const string RivalFit = "rivalFit";
    public const string ChainsDisagree = "chainsDisagree";
    public const string ExcessNoise = "excessNoise";
    public const string ManyOutliers = "manyOutliers";
    public const string NoSignal = "noSignal";
    public const string NotComparable = "notComparable";
    public const string Duplicates = "duplicates";
    public const string Mitigated = "mitigated";
    public const string TwoGroups = "twoGroups";
    public const string WrongSpam = "wrongSpam";
    public const string Assumption = "assumption";
    public const string LeftOut = "leftOut";
    public const string Stopped = "stopped";
    public const string Device = "device";

    /// <summary>A warning from a file that was written before there were codes.</summary>
    public const string Uncoded = "warning";
}
