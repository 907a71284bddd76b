using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>The 2×2 matrix T that turns a step in the estimators' coordinates into an <see cref="Offset"/>.</summary>
/// <param name="FirstRow">The gradient of the offset's first part.</param>
/// <param name="SecondRow">The gradient of its second part.</param>
internal readonly record struct StepMap(Offset FirstRow, Offset SecondRow)
{
    public Offset Row(int axis) => axis == 0 ? FirstRow : SecondRow;

    /// <summary>T·s.</summary>
    public Offset Apply(Offset step) => new(FirstRow.Dot(step), SecondRow.Dot(step));

    /// <summary>T·C·Tᵀ.</summary>
    public Spread Apply(DirectionCovariance covariance)
    {
        Offset first = Apply(new Offset(covariance.Xx, covariance.Xy));
        Offset second = Apply(new Offset(covariance.Xy, covariance.Yy));
        Offset top = Apply(new Offset(first.First, second.First));
        return new Spread(top.First, top.Second, SecondRow.Dot(new Offset(first.Second, second.Second)));
    }
}
