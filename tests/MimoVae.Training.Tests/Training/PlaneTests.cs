using System.Text;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training.Tests;

/// <summary>A plane's blob read-out and offset head.</summary>
public sealed class PlaneTests : ScopedTest
{
    private static readonly AntennaArray s_array = AntennaArray.Rectangular(6, 5);
    private static readonly CaptureSimulator s_scene = CaptureSimulator.For(s_array).WithUsers(2).WithSnapshots(30).WithSnrDb(10);
    private static readonly VaeTrainer s_brief = VaeTrainer.For(s_array).WithUsers(2).WithEpochs(1, 1);
    private static readonly Lazy<VaeModel> s_model = new(() => s_brief.WithBatchSize(16).WithEpochs(2, 8).Train(s_scene.Draw(2000)));

    [Test]
    public void The_read_out_parts_two_blobs_in_one_window([Range(0, 150, 30)] int degrees)
    {
        var grid = new BeamGrid(s_array, s_array.DefaultSector);
        double subCell = grid.X.Step / grid.SubCellColumns;
        (double sine, double cosine) = Math.SinCos(double.DegreesToRadians(degrees));
        Coordinates half = 0.6 * subCell * new Coordinates(cosine, sine);
        Coordinates[] users = [new Coordinates(0.1, -0.22) + half, new Coordinates(0.1, -0.22) - half, new(-0.5, 0.41)];
        var found = new Hypothesis(users.Length);

        new BlobReadout(grid, users.Length, Kernels.Create(Kernels.BestWidth, grid.Length)).Read(Blobs(grid, users), users.Length, found);

        Assert.That(users.Select(user => found.Sources.ToArray().Min(source => (source - user).Length)), Has.All.LessThan(0.1 * subCell));
    }

    [Test]
    public void The_read_out_counts_blobs([Range(1, 5)] int count)
    {
        var grid = new BeamGrid(s_array, s_array.DefaultSector);
        Coordinates[] users = [.. Enumerable.Range(0, count).Select(k => new Coordinates((0.27 * k) - 0.5, k % 2 * 0.3))];
        var found = new Hypothesis(5);

        new BlobReadout(grid, 5, Kernels.Create(Kernels.BestWidth, grid.Length)).Read(Blobs(grid, users), UserCount.Between(0, 5), found);

        Assert.That(found.Count, Is.EqualTo(count));
    }

    [Test]
    public void The_networks_alone_part_users_within_one_beam()
    {
        // The beam is about 20° wide, and these users are 10° apart.
        SimulatedCapture[] truths = s_scene.WithDirections(Direction.FromDegrees(12, 20), Direction.FromDegrees(20, 13)).Unseen(100);

        double[] errors = s_model.Value.CreateEstimator(refine: false).Errors(truths);

        Assert.That(errors.Rms(), Is.LessThan(1.2));
        Assert.That(s_brief.ComputePseudoLabels(truths.Unlabelled()).Errors(truths).Rms(), Is.GreaterThan(2.4));
    }

    [Test]
    public void The_two_engines_agree()
    {
        Capture[] captures = s_scene.Unseen(200).Unlabelled();
        using var batched = new TorchEstimator(s_model.Value, refine: false);

        IEnumerable<double> gaps = batched.EstimateAll(captures)
            .Zip(s_model.Value.CreateEstimator(refine: false).EstimateAll(captures))
            .SelectMany(pair => pair.First.Users.Zip(pair.Second.Users, (first, second) => first.Direction.AngleTo(second.Direction).Degrees));

        Assert.That(gaps, Has.Exactly(400).LessThan(0.02));
    }

    [Test]
    public void Blobs_in_the_images_corners_are_read_alike_each_time()
    {
        var array = AntennaArray.Rectangular(8, 8);
        var grid = new BeamGrid(array, array.DefaultSector);
        Coordinates[] users = [grid.Centre(grid.Cells.First()), grid.Centre(grid.Cells.Last())];
        var readout = new BlobReadout(grid, users.Length, Kernels.Create(Kernels.BestWidth, grid.Length));

        Coordinates[] first = Read();

        Assert.That(first.Zip(users, (found, user) => (found - user).Length / grid.X.Step), Has.All.LessThan(0.1));
        Assert.That(Read(), Is.EqualTo(first));

        Coordinates[] Read()
        {
            var found = new Hypothesis(users.Length);
            readout.Read(Blobs(grid, users), users.Length, found);
            return [.. found.Sources.ToArray().OrderBy(source => source.U)];
        }
    }

    [Test]
    public void The_span_call_allocates_nothing()
    {
        ElboEstimator estimator = s_model.Value.CreateEstimator(refine: false);
        Capture capture = s_scene.Draw(1)[0];
        var directions = new Direction[2];
        estimator.Estimate(capture.Samples, directions, default, default);

        long before = GC.GetAllocatedBytesForCurrentThread();
        estimator.Estimate(capture.Samples, directions, default, default);

        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.Zero);
    }

    [Test]
    public void A_model_names_its_head_as_a_feature_and_keeps_it_through_fine_tuning()
    {
        byte[] bytes = s_model.Value.Bytes();
        using var stream = new MemoryStream(bytes);
        CaptureSimulator other = CaptureSimulator.For(AntennaArray.Rectangular(7, 7)).WithUsers(2).WithSnrDb(10);

        VaeModel tuned = VaeTrainer.For(other.Array).WithStartingModel(VaeModel.Load(stream)).WithEpochs(elbo: 10).Train(other.Draw(100));

        Assert.That(Encoding.ASCII.GetString(bytes, 0, 64), Does.Contain("offset head"));
        Assert.That(tuned.Architecture.HasOffsetHead, Is.True);
        Assert.That(tuned.CreateEstimator(refine: false).Errors(other.Unseen(100)).Median(), Is.LessThan(1));
    }

    [Test]
    public void A_factory_for_the_Compact_path_does_not_lose_the_models_head()
    {
        Capture[] captures = s_scene.Unseen(20).Unlabelled();
        using var own = new TorchEstimator(s_model.Value, refine: false);
        using var given = new TorchEstimator(s_model.Value, refine: false, aoaPath: context => new CompactAoaResNet(context));

        Assert.That(Directions(given), Is.EqualTo(Directions(own)));

        Direction[] Directions(TorchEstimator estimator) =>
            [.. estimator.EstimateAll(captures).SelectMany(estimate => estimate.Users).Select(user => user.Direction)];
    }

    [Test]
    public void Fine_tuning_on_a_path_without_the_head_warns()
    {
        VaeTrainer trainer = s_brief.WithStartingModel(s_model.Value).WithAoaPath(context => new CompactAoaResNet(context));

        Assert.That(trainer.Train(s_scene.Draw(100)).Warnings, Has.One.Contains("offset head"));
    }

    [Test]
    public void A_run_resumes_exactly_with_the_networks_that_it_began_with([Values] bool hasHead)
    {
        using var folder = new TemporaryFolder();
        using var cancellation = new CancellationTokenSource();
        Capture[] captures = s_scene.Draw(150);

        // The public constructor makes the network of release 1.0.0.
        VaeTrainer first = hasHead ? s_brief : s_brief.WithAoaPath(context => new CompactAoaResNet(context));
        var stop = new Observer(progress =>
        {
            if (progress.Epochs == 1)
            {
                cancellation.Cancel();
            }
        });
        Assert.That(
            () => first.WithCheckpoint(folder.File("run")).Train(captures, stop, cancellation.Token),
            Throws.InstanceOf<OperationCanceledException>());

        VaeModel resumed = s_brief.WithCheckpoint(folder.File("run"), resume: true).Train(captures);

        Assert.That(resumed.Architecture.HasOffsetHead, Is.EqualTo(hasHead));
        Assert.That(resumed.Bytes(), Is.EqualTo(first.Train(captures).Bytes()));
    }

    private static Density Blobs(BeamGrid grid, Coordinates[] users)
    {
        var masses = new FloatRows(BeamGrid.SubCells, grid.Length);
        double deviation = Blob.Deviation * grid.X.Step / grid.SubCellColumns;
        double total = 0;
        foreach (int cell in grid.Cells)
        {
            for (int subCell = 0; subCell < BeamGrid.SubCells; subCell++)
            {
                (int row, int column) = Math.DivRem(subCell, grid.SubCellColumns);
                Coordinates place = grid.Centre(cell) + new Coordinates((column - 0.5) * grid.X.Step / 2, (row - 0.5) * grid.Y.Step / 2);
                masses[subCell][cell] = (float)users.Sum(user => Math.Exp(-Math.Pow((place - user).Length / deviation, 2) / 2));
                total += masses[subCell][cell];
            }
        }

        return new(masses, total);
    }
}
