package remote

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// Where an account makes a stream reserve its size, it reserves between these.
	mostReserved  = 64 << 20
	leastReserved = 16 << 10
	// shares is how many parts storage is cut in. A stream reserves one part of what
	// its account has free, and a run fills one part of its stream, so that others fit.
	shares = 4
	// storedPerJob is enough for what a server stores with a job's probes: its
	// headers, its subject and the store's own record.
	storedPerJob = 256

	unlimited = math.MaxInt64
)

// tier returns the use and the limits that apply to a stream of so many replicas.
func tier(account *jetstream.AccountInfo, replicas int) jetstream.Tier {
	if tier, ok := account.Tiers[fmt.Sprint("R", replicas)]; ok {
		return tier
	}
	return account.Tier
}

// free returns how large each replica of a new stream could become within an
// account's storage.
func free(t jetstream.Tier, config jetstream.StreamConfig) int64 {
	limit, taken := t.Limits.MaxStore, max(t.Store, t.ReservedStore)
	if config.Storage == jetstream.MemoryStorage {
		limit, taken = t.Limits.MaxMemory, max(t.Memory, t.ReservedMemory)
	}
	if limit < 0 {
		return unlimited
	}
	return (limit - int64(taken)) / int64(max(config.Replicas, 1))
}

// offers returns the streams to ask for, the best first.
func offers(account *jetstream.AccountInfo, wanted int) (configs []jetstream.StreamConfig) {
	for replicas := wanted; replicas > 0; replicas-- {
		t := tier(account, replicas)
		// A full stream must refuse a new job, and not drop one that is waiting.
		config := jetstream.StreamConfig{Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew, Replicas: replicas}
		largest := t.Limits.StoreMaxStreamBytes
		if t.Limits.MaxStore == 0 && t.Limits.MaxMemory != 0 {
			config.Storage, largest = jetstream.MemoryStorage, t.Limits.MemoryMaxStreamBytes
		}
		if t.Limits.MaxBytesRequired {
			config.MaxBytes = min(max(free(t, config)/shares, leastReserved), mostReserved)
			if largest > 0 {
				config.MaxBytes = min(config.MaxBytes, largest)
			}
		}
		configs = append(configs, config)
		for config.MaxBytes /= shares; config.MaxBytes >= leastReserved; config.MaxBytes /= shares {
			configs = append(configs, config)
		}
	}
	return configs
}

// roomIn returns how many bytes a stream can hold.
func roomIn(account *jetstream.AccountInfo, config jetstream.StreamConfig) int64 {
	if config.MaxBytes > 0 {
		return config.MaxBytes
	}
	t := tier(account, max(config.Replicas, 1))
	t.ReservedStore, t.ReservedMemory = 0, 0 // what others have reserved and not used is open to it
	return max(free(t, config), 1)
}

// fit returns how many of a backlog of jobs a run may have on a queue with that
// room, and how many probes of that size each may hold beside its envelope.
func fit(room int64, backlog int, size, envelope int64) (jobs, probes int, err error) {
	fixed := storedPerJob + envelope
	if size+fixed > room {
		return 0, 0, fmt.Errorf("a probe of %d variables needs %d bytes of JetStream storage, and the queue has %d: raise the account's limits",
			size/word-1, size+fixed, room)
	}
	share := room / shares
	n := max(1, min(int64(backlog), share/(size+fixed)))
	return int(n), int(max(1, min((share/n-fixed)/size, math.MaxInt32))), nil
}

// pendingLimit returns the max_ack_pending that a refusal ends with, or 0. A server's
// own limit is published nowhere else.
func pendingLimit(err error) int {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	if !ok || refusal.ErrorCode != codeTooManyPending {
		return 0
	}
	limit, _ := strconv.Atoi(refusal.Description[strings.LastIndexByte(refusal.Description, ' ')+1:])
	return limit
}
