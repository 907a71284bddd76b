using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training.Tests;

public sealed class PathTests : ScopedTest
{
    private static readonly Dictionary<string, Func<PathContext, AoaPath>> s_aoaPaths = new()
    {
        ["compact"] = context => new CompactAoaResNet(context),
        ["paper"] = context => new PaperAoaResNet(context, 16),
        ["own"] = context => new DenseAoaPath(context),
    };

    private static readonly Dictionary<string, Func<PathContext, ChannelPath>> s_channelPaths = new()
    {
        ["compact"] = context => new CompactChannelResNet(context),
        ["paper"] = context => new PaperChannelResNet(context, 16),
        ["closed"] = _ => new ClosedFormChannelPath(),
    };

    [Test]
    public void Any_AoA_path_trains_and_estimates_with_any_channel_path([Values("compact", "paper", "own")] string aoa, [Values("compact", "paper", "closed")] string channel)
    {
        VaeModel model = Small.Brief.WithEpochs(1, 1).WithAoaPath(s_aoaPaths[aoa]).WithChannelPath(s_channelPaths[channel]).Train(Small.Captures[..60]);
        using var estimator = new TorchEstimator(VaeModel.Load(new MemoryStream(model.Bytes())), refine: false, aoaPath: aoa == "own" ? s_aoaPaths[aoa] : null);

        ChannelEstimate estimate = estimator.Estimate(Small.Captures[100]);

        Assert.That(model.RequiresTorch, Is.EqualTo(aoa != "compact" || channel == "paper"));
        Assert.That(estimate.Users.Select(user => user.PathGain(11)), Has.Exactly(2).Positive);
    }

    [Test]
    public void A_path_of_ones_own_learns_and_needs_its_factory_to_run()
    {
        CaptureSimulator scene = Small.Scene.WithUsers(1);
        VaeModel model = VaeTrainer.For(Small.Array).WithUsers(1).WithAoaPath(s_aoaPaths["own"]).WithEpochs(20, 10).Train(scene.Draw(600));
        using var estimator = new TorchEstimator(model, refine: false, aoaPath: s_aoaPaths["own"]);

        Assert.That(estimator.Errors(scene.Unseen(50)).Median(), Is.LessThan(2));
        Assert.That(() => new TorchEstimator(model), Throws.TypeOf<NotSupportedException>().With.Message.Contains("custom:dense"));
        Assert.That(() => new TorchEstimator(model, aoaPath: s_aoaPaths["compact"]), Throws.ArgumentException.With.Message.Contains("do not match"));
    }

    [Test]
    public void A_path_that_returns_the_wrong_shape_is_named() => Assert.That(
        () => Small.Brief.WithAoaPath(context => new DenseAoaPath(context, directions => directions.squeeze(2))).Train(Small.Captures),
        Throws.InvalidOperationException.With.Message.Contains("'dense'").And.Message.Contains("[batch, users, axes]"));

    [Test]
    public void An_error_in_a_paths_backward_pass_is_an_exception() => Assert.That(
        () => Small.Brief.WithAoaPath(context => new DenseAoaPath(context, directions => directions.exp().add_(1))).Train(Small.Captures),
        Throws.Exception.With.Message.Contains("inplace operation"));

    [Test]
    public void A_step_on_one_path_leaves_the_others_weights_and_statistics_untouched([Values("compact", "paper")] string kind)
    {
        using var encoder = DualPathEncoder.Create(Small.Context, s_aoaPaths[kind], s_channelPaths[kind], CPU);
        using var decoder = new KnowledgeAwareDecoder(Small.Array);
        using var learner = new Learner(encoder, decoder, new ElboObjective(encoder), 1, UpdateOrder.AoaFirst, CPU);
        learner.DrawWeights(1);
        TrainingExample[] examples = [.. Small.Captures[..16].Select(capture => new TrainingExample(new(capture, 1, 0.1, encoder.Aoa.FeaturesOf(capture)), new Direction[2], null))];
        var batch = new TrainingBatch(examples, new(ChannelPrior.Rayleigh(2), CPU), DirectionSpace.Line);

        TensorSet start = encoder.ExportWeights();
        SteeredBatch steered = learner.StepAoa(batch, 1e-3).Steered;
        TensorSet middle = encoder.ExportWeights();
        learner.StepChannel(batch, steered, 1e-3);

        Assert.That(Changed(start, middle), Is.EquivalentTo(start.Keys.Where(name => name.StartsWith("aoa.", StringComparison.Ordinal))));
        Assert.That(Changed(middle, encoder.ExportWeights()), Is.EquivalentTo(start.Keys.Where(name => name.StartsWith("channel.", StringComparison.Ordinal))));
        Assert.That(start.Keys.Any(name => name.EndsWith("running_mean", StringComparison.Ordinal)), Is.EqualTo(kind == "paper"));

        static IEnumerable<string> Changed(TensorSet before, TensorSet after) => before.Keys.Where(name => !before[name].Values.SequenceEqual(after[name].Values));
    }

    [Test]
    public void Paths_outlive_the_scope_that_made_them_and_convert_whole([Values("compact", "paper")] string kind)
    {
        DualPathEncoder made;
        using (NewDisposeScope())
        {
            made = DualPathEncoder.Create(Small.Context, s_aoaPaths[kind], s_channelPaths[kind], CPU);
        }

        using DualPathEncoder encoder = made;
        string[] names = [.. encoder.ExportWeights().Keys];

        // A change of type takes the same route through TorchSharp as a change of device, and needs no GPU.
        encoder.to(ScalarType.Float64);

        Assert.That(encoder.parameters().Concat(encoder.buffers()).Select(tensor => tensor.dtype), Has.All.EqualTo(ScalarType.Float64));
        Assert.That(encoder.ExportWeights().Keys, Is.EqualTo(names));
    }

    [Test]
    public void A_model_holds_each_weight_once_and_under_no_name_of_a_field([Values("compact", "paper")] string kind)
    {
        using var encoder = DualPathEncoder.Create(Small.Context, s_aoaPaths[kind], s_channelPaths[kind], CPU);

        TensorSet tensors = encoder.ExportWeights();

        Assert.That(tensors.Keys, Has.None.Contains("._").And.None.Contains("<"));
        Assert.That(tensors.Keys.Count(name => !name.Contains("running", StringComparison.Ordinal)), Is.EqualTo(kind == "compact" ? 26 : 124));
    }

    [Test]
    public void The_published_ResNet18_has_its_known_number_of_weights()
    {
        // The usual count, 11,689,512, is for 3 input channels and 1,000 outputs; a channel of the stem has 64·7·7.
        using var network = new ResNet18(64, outputs: 1000);

        Assert.That(network.parameters().Sum(parameter => parameter.numel()), Is.EqualTo(11_689_512 - (64 * 7 * 7)));
    }
}
