// A live compass in the browser: dotnet run -c Release --project samples/LiveBearings
// For a KrakenSDR, add: -- --Source kraken://krakensdr --BandwidthHz 12500 --RadiusMetres 0.21
using System.Net;
using System.Runtime.CompilerServices;
using LiveBearings;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;
using MimoVae.Tracking;

var host = new WebApplicationOptions { Args = args, ContentRootPath = AppContext.BaseDirectory };
WebApplicationBuilder builder = WebApplication.CreateBuilder(host);
Settings settings = builder.Configuration.Get<Settings>() ?? new();

// The page has no login. So it listens on loopback whatever the configuration says, and answers to no other name.
builder.Configuration["AllowedHosts"] = "localhost;127.0.0.1";
builder.WebHost.PreferHostingUrls(false).ConfigureKestrel(kestrel =>
{
    kestrel.Configure();
    kestrel.Listen(IPAddress.Loopback, settings.Port);
});
builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning);

// The array's size in wavelengths depends on the carrier, which the first frame tells.
using var counters = new StreamCounters();
using CaptureStream stream = await Receiver.OpenAsync(settings, Console.Error.WriteLine);
double carrierHz = stream.CarrierFrequencyHz
    ?? throw new InvalidOperationException("The source states no carrier frequency.");
AntennaArray array = Receiver.Circle(settings, stream.Elements, carrierHz);

// A trained model would go here: VaeModel.Load("site.mimovae").CreateEstimator().
UserCount users = UserCount.Between(0, settings.MostUsers);
builder.Services.AddSingleton<IChannelEstimator>(_ => new MaximumLikelihoodEstimator(array, users));
builder.Services.AddSingleton(services => Tracker.For(array).Build(services.GetRequiredService<IChannelEstimator>()));
builder.Services.AddSingleton(stream);
builder.Services.AddSingleton<BearingService>();
builder.Services.AddHostedService(services => services.GetRequiredService<BearingService>());

WebApplication app = builder.Build();
app.UseDefaultFiles();
app.UseStaticFiles();
app.MapGet("/events", (BearingService bearings) => TypedResults.ServerSentEvents(Views(bearings)));
await app.RunAsync();

// Each browser gets the latest state ten times a second, so a slow one holds nothing up.
async IAsyncEnumerable<object> Views(BearingService bearings, [EnumeratorCancellation] CancellationToken gone = default)
{
    using var clock = new PeriodicTimer(TimeSpan.FromMilliseconds(100));
    while (!app.Lifetime.ApplicationStopping.IsCancellationRequested && await clock.WaitForNextTickAsync(gone))
    {
        yield return new
        {
            Source = settings.Source ?? "simulated",
            Compass = bearings.Latest,
            AgeSeconds = bearings.Age.TotalSeconds,
            settings.StaleSeconds,
            Counters = counters.Read(),
        };
    }
}
