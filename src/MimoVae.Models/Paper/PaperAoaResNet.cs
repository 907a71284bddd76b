using MimoVae.Channels;
using TorchSharp.Utils;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The paper's AoA path: a ResNet-18 from the real and imaginary parts of R to each user's angle, which tanh keeps in
/// the sector.
/// </summary>
public sealed class PaperAoaResNet : AoaPath
{
    [ComponentName(Name = "resnet")]
    private readonly ResNet18 _network;

    private readonly Sector _sector;
    private readonly int _users;
    private readonly int _axes;

    /// <summary>Makes the path for a fixed number of users.</summary>
    /// <param name="context">The problem.</param>
    /// <param name="width">The channels of the first stage, a multiple of 16. The paper has 64.</param>
    public PaperAoaResNet(PathContext context, int width = ResNet18.PublishedWidth)
        : base(nameof(PaperAoaResNet))
    {
        ArgumentNullException.ThrowIfNull(context);
        context.RequireCosines("The paper's AoA ResNet");
        _sector = context.Sector;
        _users = context.FixedUsers("The paper's AoA ResNet");
        _axes = context.Axes;
        Width = width;
        _network = new(width, _users * _axes);
        RegisterComponents();
    }

    /// <inheritdoc/>
    public override bool AcceptsAnySnapshots => true;

    internal override string Kind => ResNet18.Kind;

    /// <inheritdoc/>
    public override void Initialize(Generator generator)
    {
        base.Initialize(generator);
        _network.StartQuietly();
    }

    /// <inheritdoc/>
    public override Tensor EstimateDirections(CaptureBatch batch)
    {
        Tensor angles = Angles(batch);
        Tensor azimuth = angles.narrow(2, 0, 1);
        if (_axes == 1)
        {
            return azimuth.sin();
        }

        Tensor elevation = angles.narrow(2, 1, 1);
        return cat([azimuth.sin() * elevation.cos(), elevation.sin()], 2);
    }

    /// <summary>The paper's ‖θ̃ − θ̂‖², in radians squared: [batch].</summary>
    public override Tensor InitializationLoss(CaptureBatch batch, Tensor pseudoLabels)
    {
        ArgumentNullException.ThrowIfNull(pseudoLabels);
        if (_axes > 1)
        {
            return base.InitializationLoss(batch, pseudoLabels);
        }

        Tensor labelAngles = pseudoLabels.AtLeast(-1).AtMost(1).asin();
        return (Angles(batch) - labelAngles).Squared().sum([1, 2]);
    }

    private static Tensor Within(Tensor unit, Angle minimum, Angle maximum) =>
        unit.Times((maximum.Radians - minimum.Radians) / 2).Plus((maximum.Radians + minimum.Radians) / 2);

    /// <summary>Azimuth and, for a plane, elevation: [batch, K, axes].</summary>
    private Tensor Angles(CaptureBatch batch)
    {
        ArgumentNullException.ThrowIfNull(batch);
        Tensor meanPower = batch.Energy.view(-1, 1, 1, 1).Over(batch.Elements * batch.Snapshots);
        Tensor unit = _network.forward(batch.Covariance().AsImage() / meanPower).view(-1, _users, _axes).tanh();
        Tensor azimuth = Within(unit.narrow(2, 0, 1), _sector.MinimumAzimuth, _sector.MaximumAzimuth);
        if (_axes == 1)
        {
            return azimuth;
        }

        Tensor elevation = Within(unit.narrow(2, 1, 1), _sector.MinimumElevation, _sector.MaximumElevation);
        return cat([azimuth, elevation], 2);
    }
}
